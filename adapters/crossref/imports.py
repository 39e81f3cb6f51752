"""Crossref as a source of imports."""

import re
from collections.abc import Mapping, Sequence

from florilegium.adapters.crossref.client import CrossrefClient
from florilegium.adapters.http import Params
from florilegium.adapters.listings import ListingImports
from florilegium.model.errors import BadInput
from florilegium.model.identifiers import normalise_doi
from florilegium.model.imports import CursorExpired, ImportPage, ImportRequest
from florilegium.model.records import Record

_FILTER_NAME = re.compile(r"[a-z]+([.-][a-z]+)*")
_OPERATOR = re.compile(r'\b(AND|NOT)\b|["*]|(?<!\S)[-+]\w')


class CrossrefImports(ListingImports[CrossrefClient]):
    """Imports from Crossref, by DOIs or by words and filters."""

    def check_import(self, request: ImportRequest) -> None:
        options = request.options
        if options.start_id:
            raise BadInput("Crossref takes no `startId`. Use `startYear`, or a filter such as from-index-date.")
        if not (request.query or request.ids or options.filters):
            raise BadInput("Crossref is too large to import whole. Give `query`, `ids` or a filter such as issn.")
        if request.ids and options.filters:
            raise BadInput("Give `ids` or `filters`, not both.")
        if _OPERATOR.search(request.query or ""):
            raise BadInput("Crossref would ignore the operators, quotes or * in `query`. Give plain words.")
        for each in options.filters:
            if not _FILTER_NAME.fullmatch(each.name):
                raise BadInput(
                    f"{each.name[:60]!r} is not the name of a Crossref filter, such as issn or has-abstract."
                )
            if "," in each.value:
                raise BadInput(f"The filter {each.name} holds a comma. To allow several values, give it once for each.")
        for given in request.ids:
            if normalise_doi(given) is None:
                raise BadInput(f"{given[:60]!r} is not a DOI.")

    async def read(self, request: ImportRequest, size: int, read: int, cursor: str) -> ImportPage:
        listing = await self.client.works(*_params(request), ("rows", str(size)), ("cursor", cursor), fresh=True)
        read += len(listing.items)
        if len(listing.items) == size and read < listing.total and listing.cursor:
            return ImportPage(listing.items, f"{read}:{listing.cursor}", listing.total)
        # A cursor that keeps its text moves on at each call, so a reply that was lost on the way takes a page with it.
        if read > len(listing.items) and listing.total - read >= (size if listing.items else 1):
            raise CursorExpired("The source's list ended before all of its works had come.")
        return ImportPage(listing.items, None, listing.total)

    async def look_up(self, ids: Sequence[str]) -> Mapping[str, Record]:
        dois = {given: doi for given in ids if (doi := normalise_doi(given))}
        # A filter's values are parted by commas, so a DOI that holds one is asked for alone.
        found = [await self.client.work(doi, fresh=True) for doi in dois.values() if "," in doi]
        if listed := ",".join(f"doi:{doi}" for doi in dois.values() if "," not in doi):
            found += (await self.client.works(("filter", listed), ("rows", str(len(ids))), fresh=True)).records
        by_doi = {record.doi: record for record in found if record}
        return {given: by_doi[doi] for given, doi in dois.items() if doi in by_doi}


def _params(request: ImportRequest) -> Params:
    """The run checks months itself: Crossref takes a work that has only a year for one of January."""
    options = request.options
    filters = [f"{each.name}:{each.value}" for each in options.filters]
    if first := options.year or options.start_year:
        filters.append(f"from-pub-date:{first:04}")
    if options.year:
        filters.append(f"until-pub-date:{options.year:04}-12-31")
    # With a cursor the best matches do not come first unless asked to, and the cap keeps only the first.
    query = (("query", request.query), ("sort", "score")) if request.query else ()
    return (*query, ("filter", ",".join(filters))) if filters else query
