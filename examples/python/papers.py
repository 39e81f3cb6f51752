"""python papers.py dynamin: each source's status as it answers, then the papers since 1990."""

import asyncio
import os
import sys
from collections.abc import AsyncIterator

from generated import Client, DocumentFilter, PapersSearchNodes

URL = os.environ.get("FLORILEGIUM_URL", "http://127.0.0.1:8000/graphql")


async def papers(client: Client, text: str, since: int) -> AsyncIterator[PapersSearchNodes]:
    after = None
    while True:
        page = (await client.papers(text=text, filter_=DocumentFilter(yearFrom=since), after=after)).search
        for paper in page.nodes:
            yield paper
        if not page.page_info.has_next_page:
            return
        after = page.page_info.end_cursor


async def main(text: str) -> None:
    async with Client(url=URL, ws_url=URL.replace("http", "ws", 1)) as client:
        async for event in client.updates(text=text):
            if not event.search_updates.done:
                [report] = event.search_updates.results.reports
                print(f"{report.source}: {report.status.value}")
        async for paper in papers(client, text, since=1990):
            print(paper.year, paper.doi, paper.title)


if __name__ == "__main__":
    asyncio.run(main(" ".join(sys.argv[1:]) or "dynamin"))
