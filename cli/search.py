"""`florilegium search`."""

import asyncio
import re
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from florilegium.cli.common import ConfigOption, DataOption, Exit, OnlineOption, err, out, say, write, write_json
from florilegium.model.documents import Sort
from florilegium.model.errors import BadInput, LimitExceeded
from florilegium.model.query.tree import Operator
from florilegium.model.thesaurus import Expansion

if TYPE_CHECKING:
    from florilegium.server.config import Config

app = typer.Typer()

_OPERATION = """
query Search(
  $query: String!, $sources: [String!], $operator: Operator!, $expand: Expansion!, $thesaurus: String,
  $filter: DocumentFilter, $sort: DocumentSort!, $first: Int!, $after: String, $json: Boolean!, $ris: Boolean!
) {
  search(
    query: $query, sources: $sources, operator: $operator, expand: $expand, thesaurus: $thesaurus,
    filter: $filter, sort: $sort, first: $first, after: $after
  ) {
    totalCount totalIsExact parsedQuery warnings
    nodes {
      id title authors { name family given orcid } year journal doi pmid sample records { source sourceId }
      retracted notices { kind doi pmid citation }
      ... @include(if: $json) { type date volume issue pages pmcid url abstract keywords { value } }
      citation(format: RIS) @include(if: $ris)
    }
    reports { source status code message totalCount totalIsExact sentQuery appliedQuery warnings milliseconds stale }
    expansions { term terms truncated }
    pageInfo { hasNextPage endCursor }
  }
}
"""
_YEARS = re.compile(r"(?P<only>\d{1,4})|(?P<first>\d{1,4})?(?:\.\.|[-–])(?P<last>\d{1,4})?")


class Format(StrEnum):
    """The output formats of `florilegium search`."""

    TABLE = "table"
    JSON = "json"
    RIS = "ris"


def _choice(help: str) -> Any:
    return typer.Option(case_sensitive=False, show_default=False, help=f"{help} The first is the default.")


@app.command()
def search(
    text: Annotated[list[str], typer.Argument(metavar="TEXT", help="The query. Several arguments are joined.")],
    source: Annotated[
        list[str] | None,
        typer.Option("--source", "-s", metavar="NAME", help="A source to ask, in place of all. May be repeated."),
    ] = None,
    expand: Annotated[Expansion, _choice("Thesaurus terms to add.")] = Expansion.NONE,
    thesaurus: Annotated[str | None, typer.Option(metavar="NAME", help="The thesaurus for --expand.")] = None,
    operator: Annotated[Operator, _choice("What joins the words.")] = Operator.AND,
    years: Annotated[str | None, typer.Option(metavar="RANGE", help="2014, 2010..2015, 2010.. or ..2015.")] = None,
    sort: Annotated[Sort, _choice("The order of the results.")] = Sort.RELEVANCE,
    first: Annotated[int, typer.Option("--first", "-n", metavar="N", min=0, help="How many results to give.")] = 10,
    after: Annotated[str | None, typer.Option(metavar="CURSOR", help="Go on from the JSON's endCursor.")] = None,
    format: Annotated[Format, typer.Option("--format", "-f", case_sensitive=False, help="The output.")] = Format.TABLE,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Show the query that each source was sent.")] = False,
    online: OnlineOption = False,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Search every source at once.

    The exit code is 3 if a source failed, and 1 if none answered.

    \b
    Examples:
      florilegium search dynamin endocytosis
      florilegium search '"cystic fibrosis" NOT title:mouse' --years 2010..
      florilegium search cancer --expand narrower --sort newest
      florilegium search dynamin --online -n 100 --format ris > found.ris
    """
    from florilegium.cli.results import show_documents, show_reports
    from florilegium.server.config import load_config

    variables = {
        "query": " ".join(text),
        "sources": [name.strip() for given in source for name in given.split(",")] if source else None,
        "operator": operator.name,
        "expand": expand.name,
        "thesaurus": thesaurus,
        "filter": None if years is None else _year_filter(years),
        "sort": sort.name,
        "first": first,
        "after": after,
        "json": format is Format.JSON,
        "ris": format is Format.RIS,
    }
    response = asyncio.run(_execute(load_config(config, data=data, online=online), variables))
    errors = response.get("errors", ())
    for error in errors:
        say(f"Error: {error['message']}")
    if not response.get("data"):
        usage_error = errors[0]["extensions"]["code"] in (BadInput.code, LimitExceeded.code)
        raise typer.Exit(Exit.USAGE if usage_error else Exit.FAILED)

    page = response["data"]["search"]
    if format is Format.JSON:
        write_json(page)
    elif format is Format.RIS:
        write(node["citation"] for node in page["nodes"])
    else:
        show_documents(out, page)
    statuses = {report["status"] for report in page["reports"]}
    failed = bool(errors or statuses - {"OK", "SKIPPED"})
    if format is not Format.JSON or failed or verbose or "OK" not in statuses:
        show_reports(out if format is Format.TABLE else err, page, verbose=verbose)
    raise typer.Exit(Exit.FAILED if "OK" not in statuses else Exit.PARTIAL if failed else Exit.OK)


def _year_filter(text: str) -> dict[str, int | None]:
    found = _YEARS.fullmatch(text.replace(" ", ""))
    if found is None or not any(found.groups()):
        raise typer.BadParameter("write 2014, 2010..2015, 2010.. or ..2015", param_hint="--years")
    first, last = (int(year) if (year := found["only"] or found[end]) else None for end in ("first", "last"))
    if first is not None and last is not None and first > last:
        raise typer.BadParameter(f"put the earlier year first: {last}..{first}", param_hint="--years")
    return {"yearFrom": first, "yearTo": last}


async def _execute(config: "Config", variables: dict[str, Any]) -> dict[str, Any]:
    from florilegium.library.library import OpenMode
    from florilegium.server.gateway import open_gateway

    async with open_gateway(config, serving=False, use=OpenMode.READ) as gateway:
        return await gateway.execute(_OPERATION, variables)
