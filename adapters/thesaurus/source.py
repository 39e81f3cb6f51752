"""A Dialog server as a thesaurus source."""

import asyncio
import time
from collections import deque
from collections.abc import Mapping, Sequence
from functools import partial

from florilegium.adapters.http import Upstream
from florilegium.adapters.thesaurus.calls import Calls
from florilegium.adapters.thesaurus.phrases import PhraseFinder
from florilegium.adapters.thesaurus.replies import ROOT, parse_entry, parse_names, parse_page
from florilegium.adapters.thesaurus.settings import ThesaurusSettings
from florilegium.model.errors import BadInput, SourceError, SourceRejected, SourceTimeout
from florilegium.model.thesaurus import Entry, EntryPage, Label, TermMatch, Thesaurus

_REDISCOVER_SECONDS = 3600  # a thesaurus's name holds its year


class DialogThesaurus:
    def __init__(self, settings: ThesaurusSettings, upstream: Upstream) -> None:
        self._settings = settings
        self._upstream = upstream
        self._calls = Calls(settings.token)
        self._discovered = ("", 0.0)  # the default thesaurus, and until when
        self._known: set[str] = set()  # thesauri that the server has listed or answered for

    async def check(self) -> str:
        names = [thesaurus.name for thesaurus in await self.thesauri(None)]
        default = await self.default_name()
        await self._confirm(default)
        return f"thesauri: {', '.join(dict.fromkeys([default, *names]))}"

    async def thesauri(self, databases: Sequence[str] | None) -> Sequence[Thesaurus]:
        names = await self._upstream.fetch(self._calls.discovery(databases or self._settings.databases), parse_names)
        if names is None and not databases:
            raise SourceRejected(
                "The server has no list of thesauri there (HTTP 404). Check the source's `databases`, and its `url`, "
                "which for Dialog ends in /v1."
            )
        self._known.update(names or ())
        return [Thesaurus(name, self._upstream.name) for name in names or ()]

    async def default_name(self) -> str:
        if self._settings.thesaurus:
            return self._settings.thesaurus
        if self._discovered[1] <= time.monotonic():
            found = await self.thesauri(None)
            if not found:
                raise SourceRejected("The source's `databases` have no thesaurus. Name others, or set `thesaurus`.")
            self._discovered = (found[0].name, time.monotonic() + _REDISCOVER_SECONDS)
        return self._discovered[0]

    async def entries(self, thesaurus: str, terms: Sequence[str]) -> Mapping[str, Entry | SourceError]:
        found: dict[str, Entry | SourceError] = {}
        waiting, parse = deque(terms), partial(parse_entry, self._upstream.name, thesaurus)

        async def work() -> None:
            while waiting:
                term = waiting.popleft()
                try:
                    if entry := await self._upstream.fetch(self._calls.term(thesaurus, term), parse):
                        found[term] = entry
                        self._known.add(thesaurus)
                except SourceTimeout as error:  # Waiting as long again for each of the rest would help nobody.
                    found.update(dict.fromkeys([term, *waiting], error))
                    waiting.clear()
                except SourceError as error:
                    found[term] = error

        async def help_out() -> None:
            await asyncio.gather(*(work() for _ in range(min(len(waiting), self._settings.max_concurrency - 1))))

        # A few workers cost less than a task for each term, and a call's deadline does not run while it waits here.
        # The others start only when the first has to wait, so entries from the cache need none.
        await (work() if len(terms) == 1 else asyncio.gather(work(), help_out()))
        if not found:
            await self._confirm(thesaurus)
        return found

    async def matching(self, thesaurus: str, phrases: Sequence[str]) -> Mapping[str, Entry]:
        return await PhraseFinder(lambda text, match, count: self._page(thesaurus, text, match, 0, count)).find(phrases)

    async def search(self, thesaurus: str, text: str, match: TermMatch, offset: int, count: int) -> EntryPage:
        page = await self._page(thesaurus, text, match, offset, max(count, 1))
        entries, size = list(page.entries), page.size
        while page.size and size < min(count, page.total - offset):
            page = await self._page(thesaurus, text, match, offset + size, count - size)
            entries += page.entries
            size += page.size
        return EntryPage(entries[:count], page.total, min(size, count))

    async def roots(self, thesaurus: str) -> Sequence[Label]:
        root = (await self.entries(thesaurus, [ROOT])).get(ROOT)
        if isinstance(root, SourceError):
            raise root
        return root.narrower if root else ()

    async def _page(self, thesaurus: str, text: str, match: TermMatch, offset: int, count: int) -> EntryPage:
        page = await self._fetch_page(thesaurus, text, match, offset, count)
        if page is None:
            await self._confirm(thesaurus)
            return EntryPage((), 0, 0)
        self._known.add(thesaurus)
        return page

    async def _fetch_page(self, name: str, text: str, match: TermMatch, offset: int, count: int) -> EntryPage | None:
        call = self._calls.search(name, text, match, offset, count)
        return await self._upstream.fetch(call, partial(parse_page, self._upstream.name, name))

    async def _confirm(self, thesaurus: str) -> None:
        """An unknown term and an unknown thesaurus both give 404, and only the first is an answer."""
        if thesaurus in self._known:
            return
        names = [known.name for known in await self.thesauri(None)]
        if thesaurus not in names and await self._fetch_page(thesaurus, "a", TermMatch.BEGINS_WITH, 0, 1) is None:
            raise BadInput(
                f"There is no thesaurus {thesaurus[:60]!r}. The source {self._upstream.name} has: "
                f"{', '.join(names) or 'none'}. `thesauri` lists them all."
            )
        self._known.add(thesaurus)
