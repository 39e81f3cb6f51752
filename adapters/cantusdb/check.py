"""The health check, which tries every route that searches, look-ups and inventories need."""

from collections.abc import Awaitable
from typing import TypeVar

from florilegium.adapters.cantusdb.lookups import Lookups
from florilegium.adapters.cantusdb.replies import HtmlReply
from florilegium.model.chants.records import Genre, Office
from florilegium.model.errors import BadReply, SourceError

T = TypeVar("T")

_BOOKS_TRIED = 5  # a published manuscript may have no inventory yet
_RARE_MELODY = (("notes", "anbmcl"), ("anywhere", "false"), ("transpose", "false"))


async def check_routes(lookups: Lookups) -> str:
    """A summary of what the servers hold. If anything fails, the error names each thing that does not work."""
    database, index = lookups.database, lookups.index
    failures: list[tuple[str, SourceError]] = []
    try:
        numbers = await database.manuscript_numbers(cache=False)
    except HtmlReply as page:  # any other failure of the first call is the whole server's
        numbers = ()
        failures.append(("The list of manuscripts", page))

    async def attempt(what: str, call: Awaitable[T], *, may_be_empty: bool = False) -> T | None:
        try:
            found = await call
        except SourceError as error:
            failures.append((what, error))
            return None
        if not may_be_empty and not getattr(found, "found", found):
            failures.append((what, BadReply("The source does not find a record that it lists elsewhere.")))
        return found

    chant = None
    if numbers:
        await attempt("`manuscript(id)`", lookups.manuscript(numbers[0]))
    for number in numbers[:_BOOKS_TRIED]:
        inventory = await attempt("A manuscript's inventory", lookups.inventory(number), may_be_empty=True)
        if inventory is None or inventory.found:
            chant = inventory and max(inventory.found, key=lambda each: (each.cantus_id or "").isalnum())
            break
    if chant:
        await attempt("`chant(id)`", lookups.chant(chant.key))
    known = chant.cantus_id if chant and (chant.cantus_id or "").isdecimal() else None
    cantus_id = known or "001010"
    await attempt("Search by Cantus ID", database.concordances(cantus_id), may_be_empty=not known)
    await attempt("Search by the start of a text or Cantus ID", database.search_bar(cantus_id), may_be_empty=not known)
    await attempt("Search by melody", database.melody_search(_RARE_MELODY), may_be_empty=True)
    await attempt("The list of genres", database.terms(Genre), may_be_empty=True)
    await attempt("The list of offices", database.terms(Office), may_be_empty=True)
    summary = f"{len(numbers):,} manuscripts" + ("" if chant else ", but no chant to try `chant(id)` with")
    if index:
        of_index = "in Cantus Index (`index_url`)"
        feasts = await attempt(f"The list of feasts {of_index}", index.feasts(), may_be_empty=True)
        await attempt(f"Search by words {of_index}", index.texts("conditor alme"), may_be_empty=True)
        await attempt(f"Search by Cantus ID {of_index}", index.concordances(cantus_id), may_be_empty=True)
        summary += f", {len(feasts or ()):,} feasts"
    if failures:
        error = failures[0][1]
        raise type(error)(" ".join(f"{what} does not work: {cause.message}" for what, cause in failures))
    return summary
