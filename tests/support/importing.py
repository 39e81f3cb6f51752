"""Importers and import runs for tests."""

import asyncio
import json

from florilegium.adapters.http import Reply
from florilegium.adapters.importer.replies import parse_page
from florilegium.model.imports import ImportPage
from florilegium.model.sources import Roles, Source, Sources
from support.gateway import ask
from support.library import paper

BATCH = """id status message done capped totalCount readCount importedCount addedCount changedCount unchangedCount
    skippedCount problems { nodes { position line cause } }"""
START = "mutation($input: ImportInput!) { startImport(input: $input) { id } }"
PROGRESS = f"subscription($id: ID!) {{ importProgress(id: $id) {{ {BATCH} }} }}"


def importer_at(sandbox, **settings):
    return {"importer": {"kind": "importer", "url": sandbox.url("importer"), **settings}}


def document_calls(sandbox):
    return [call for call in sandbox.calls("importer") if "/documents" in call.path]


def parsed(*documents, status="FINISHED", message=None, **wanted):
    body = {"metadata": {"status": status, "message": message}, "data": documents}
    return parse_page(Reply(200, {}, json.dumps(body).encode()), "wos", **wanted)


async def states(gateway, batch_id):
    return [response["data"]["importProgress"] async for response in gateway.stream(PROGRESS, {"id": batch_id})]


async def imported(gateway, **given):
    """The batch of an import, once it has ended."""
    started = await ask(gateway, START, input={"importer": "importer", **given})
    return (await states(gateway, started["startImport"]["id"]))[-1]


def papers(*numbers):
    return [paper(n, f"Invented paper {n}", source="feed", doi=f"10.5555/feed.{n}") for n in numbers]


class Feed:
    """Pages of three papers. `script[n]` lists what happens first on page n: errors, events to wait for, or pages."""

    def __init__(self, pages=3, script=None, cap=None):
        self.pages = pages
        self.script = script or {}
        self.import_cap = cap
        self.asked = []

    @property
    def sources(self):
        return Sources([Source("feed", "feed", Roles(check=None, importer=self))])

    async def import_page(self, request, cursor):
        at = int(cursor or 0)
        self.asked.append(at)
        step = self.script[at].pop(0) if self.script.get(at) else None
        if isinstance(step, Exception):
            raise step
        if isinstance(step, ImportPage):
            return step
        if isinstance(step, asyncio.Event):
            await step.wait()
        onward = str(at + 1) if at + 1 < self.pages else None
        return ImportPage(papers(*range(3 * at, 3 * at + 3)), onward, 3 * self.pages)


async def ended(library, batch):
    async with asyncio.timeout(60):
        return [state async for state in library.imports.follow(batch.key)][-1]
