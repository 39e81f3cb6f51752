"""The small real searches that `florilegium check` makes, through the operations that clients use."""

import asyncio
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from florilegium.model.errors import BadInput, SourceError, SourceStatus, Unsupported
from florilegium.model.imports import ImportRequest
from florilegium.model.sources import Source
from florilegium.search.reports import SourceReport, failure
from florilegium.server.gateway import Gateway

_WORD = "cell"  # common enough that most collections have records to send
_IMPORT_SECONDS = 300  # only a backstop, since an import's calls have their own time limits

_DOCUMENTS = """
query Check($query: String!, $sources: [String!]) {
  search(query: $query, sources: $sources, first: 20) {
    totalCount
    nodes { title abstract }
    reports { source status code message totalCount warnings milliseconds }
  }
}
"""
_TERMS = """
query Check($query: String!, $source: String) {
  found: thesaurusEntries(query: $query, thesaurus: $source, first: 20) { nodes { term } }
}
"""
_CHANTS = """
query Check($query: String, $source: String) {
  found: chants(query: $query, source: $source, first: 20) { nodes { incipit } }
}
"""
_MANUSCRIPTS = """
query Check($query: String, $source: String) {
  found: manuscripts(query: $query, source: $source, first: 20) { nodes { id } }
}
"""
# Sources differ in what they can search by, so the first of these that one supports is used.
_CHANT_SEARCHES = (
    ("A chant search for “deus”", _CHANTS, "deus"),
    ("A chant search by Cantus ID", _CHANTS, "cantus_id:001010"),
    ("A list of chants", _CHANTS, None),
    ("A list of manuscripts", _MANUSCRIPTS, None),
)


@dataclass(frozen=True, slots=True)
class Trial:
    """One search of one source. Its `report.total_count` is the number of results."""

    description: str
    report: SourceReport
    within_timeout: bool = True  # whether the source's `timeout` is what limits it


async def search_sources(gateway: Gateway, sources: Sequence[Source]) -> dict[str, list[Trial]]:
    """Search each source once in each of its roles. A source that cannot be searched gives a page of an import."""
    trials: dict[str, list[Trial]] = {source.name: [] for source in sources}
    documents, others = await asyncio.gather(
        _search_documents(gateway, [source.name for source in sources if source.roles.documents]),
        asyncio.gather(
            *(_search_terms(gateway, source) for source in sources if source.roles.thesaurus),
            *(_search_chants(gateway, source) for source in sources if source.roles.chants),
        ),
    )
    for trial in (*documents, *others):
        trials[trial.report.source].append(trial)
    unasked = [
        source
        for source in sources
        if source.roles.importer and all(trial.report.status is SourceStatus.SKIPPED for trial in trials[source.name])
    ]
    for trial in await asyncio.gather(*map(_read_import_page, unasked)):
        trials[trial.report.source].append(trial)
    return trials


async def _search_documents(gateway: Gateway, names: Sequence[str]) -> list[Trial]:
    """All are asked in one search, because a source must send more records where others compete with it."""
    if not names:
        return []
    description = f"A search for “{_WORD}”"
    response = await gateway.execute(_DOCUMENTS, {"query": _WORD, "sources": names})
    if not response.get("data"):
        return [Trial(description, _failed(name, response["errors"][0])) for name in names]
    return [
        Trial(
            description,
            SourceReport(
                each["source"],
                SourceStatus(each["status"]),
                each["code"],
                each["message"],
                each["totalCount"],
                warnings=each["warnings"],
                milliseconds=each["milliseconds"],
            ),
        )
        for each in response["data"]["search"]["reports"]
    ]


async def _search_terms(gateway: Gateway, source: Source) -> Trial:
    return Trial(f"A term search for “{_WORD}”", await _list(gateway, source, _TERMS, _WORD))


async def _search_chants(gateway: Gateway, source: Source) -> Trial:
    for description, operation, query in _CHANT_SEARCHES:
        trial = Trial(description, await _list(gateway, source, operation, query))
        if trial.report.status is not SourceStatus.SKIPPED:
            break
    return trial


async def _list(gateway: Gateway, source: Source, operation: str, query: str | None) -> SourceReport:
    report, started = SourceReport(source.name), time.perf_counter()
    try:
        # Query expansion gives a thesaurus no longer than this. The margin lets the HTTP layer's message come first.
        async with asyncio.timeout(source.timeout * 1.05):
            response = await gateway.execute(operation, {"query": query, "source": source.name})
    except TimeoutError as error:
        report.fail(failure(source, error))
        return report
    if response.get("errors"):
        return _failed(source.name, response["errors"][0])
    report.total_count = len(response["data"]["found"]["nodes"])
    report.milliseconds = (time.perf_counter() - started) * 1000
    return report


async def _read_import_page(source: Source) -> Trial:
    """Nothing is stored."""
    importer, report, started = source.roles.importer, SourceReport(source.name), time.perf_counter()
    assert importer is not None
    try:
        request = ImportRequest(limit=1)
        try:
            importer.check_import(request)
        except BadInput:  # it is too large to import whole
            request = ImportRequest(query=_WORD, limit=1)
            importer.check_import(request)
        async with asyncio.timeout(_IMPORT_SECONDS):
            report.total_count = len((await importer.import_page(request, None)).items)
    except BadInput as error:
        report.fail(Unsupported(error.message))
    except Exception as error:
        report.fail(failure(source, error))
    report.milliseconds = (time.perf_counter() - started) * 1000
    return Trial("The first page of an import", report, within_timeout=False)


def _failed(name: str, error: dict[str, Any]) -> SourceReport:
    code = error["extensions"]["code"]
    statuses = {kind.code: kind.status for kind in SourceError.__subclasses__()}
    return SourceReport(name, statuses.get(code, SourceStatus.UNAVAILABLE), code, error["message"])
