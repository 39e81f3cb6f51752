"""Finding which of many phrases are terms, in few calls.

The `term` route wants the thesaurus's own spelling and takes one phrase a call. A search for the words that several
phrases start with ignores case, and settles all of them at once if its hits fit on one page.
"""

import asyncio
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable, Sequence
from itertools import takewhile

from florilegium.adapters.thesaurus.client import MAX_COUNT
from florilegium.model.text import WRITTEN_WORD, words
from florilegium.model.thesaurus import Entry, EntryPage, TermMatch, term_key

_SHORT_PAGE = 25  # hits come as whole entries, and a common word starts thousands of terms

Words = tuple[str, ...]


class PhraseFinder:
    """One search for the phrases that are terms, with the entries that it has read so far."""

    def __init__(self, search: Callable[[str, TermMatch, int], Awaitable[EntryPage]]) -> None:
        self._search = search
        self._seen: dict[str, dict[str, Entry]] = defaultdict(dict)

    async def find(self, phrases: Sequence[str]) -> dict[str, Entry]:
        spellings = {tuple(words(phrase)) for phrase in phrases}
        # Whether the server folds accents is not documented, so they are tried as typed too.
        spellings |= {tuple(WRITTEN_WORD.findall(phrase.lower())) for phrase in phrases if not phrase.isascii()}
        await self._split(filter(None, spellings), 1)
        return {
            phrase: alike.get(phrase) or min(alike.values(), key=lambda entry: not entry.is_heading)
            for phrase in phrases
            if (alike := self._seen.get(term_key(phrase)))
        }

    async def _split(self, phrases: Iterable[Words], length: int) -> None:
        groups: dict[Words, list[Words]] = defaultdict(list)
        for phrase in phrases:
            groups[phrase[:length]].append(phrase)
        try:
            async with asyncio.TaskGroup() as tasks:
                for group in groups.values():
                    tasks.create_task(self._search_group(group))
        except ExceptionGroup as failures:
            raise failures.exceptions[0] from None

    async def _search_group(self, phrases: list[Words]) -> None:
        start = tuple(same[0] for same in takewhile(lambda column: len(set(column)) == 1, zip(*phrases, strict=False)))
        text = " ".join(start)
        if len(start) == 1:
            page = await self._read(text, TermMatch.BEGINS_WITH, _SHORT_PAGE)
        else:  # `contains` does not mind what punctuation stands between the words.
            page = await self._read(text, TermMatch.CONTAINS, MAX_COUNT)
        if page.size >= page.total:
            return
        # In alphabetical order a word comes before all that it starts, so one that is not on the page is no term.
        if start in phrases and term_key(text) not in self._seen and not (len(start) == 1 and _is_sorted(page)):
            await self._read(text, TermMatch.BEGINS_WITH, MAX_COUNT)
        await self._split((phrase for phrase in phrases if phrase != start), len(start) + 1)

    async def _read(self, text: str, match: TermMatch, count: int) -> EntryPage:
        page = await self._search(text, match, count)
        for entry in page.entries:
            self._seen[term_key(entry.term)][entry.term] = entry
        return page


def _is_sorted(page: EntryPage) -> bool:
    terms = [entry.term.lower() for entry in page.entries]
    return terms == sorted(terms)
