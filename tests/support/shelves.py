"""Document sources held in memory, and gateways over them."""

import asyncio
from dataclasses import replace

import msgspec

from florilegium.model.documents import Capabilities, Hits, Plan, Sort
from florilegium.model.query.algebra import split
from florilegium.model.query.evaluation import evaluate
from florilegium.model.query.rendering import render
from florilegium.model.records import Person, Record
from florilegium.model.sources import Roles, Source, Sources
from florilegium.search.windows import year_key

_SUBJECTS = "axon cilium muscle pharynx gonad cuticle synapse embryo vulva dauer intestine".split()  # noqa: SIM905


def paper(number, **fields):
    """An invented paper. Different numbers give works that no matcher would join."""
    a, b, c = (_SUBJECTS[number // 11**place % 11] for place in range(3))
    invented = {
        "title": f"Worm {a} growth beside the {b} and {c} in strain {number}",
        "authors": (Person(f"Family{chr(97 + number % 26)}{chr(97 + number // 26 % 26)} A"),),
        "year": 1990 + number * 7 % 30,
        "journal": "Journal of Invented Worms",
        "doi": f"10.5555/w{number}",
    }
    return Record("", str(number), **invented | fields)


class Shelf:
    """Its order of relevance is the order of its records. `fault` is raised by every call while it is set."""

    def __init__(self, records, *, can=lambda node: True, sorts=True, totals=True, page=None, delay=0, **options):
        self.records = list(records)
        self.settings = {key: options.pop(key) for key in ("timeout", "weight") if key in options}
        self.capabilities = Capabilities(**{"whole_text": True} | options)
        self.can, self.sorts, self.totals, self.page, self.delay = can, sorts, totals, page, delay
        self.fault = None
        self.unreadable = set()  # ids that take a place in its list, and are left out of replies
        self.calls = []
        self.requests = []
        self._matches = {}

    def as_source(self, name):
        self.records = [msgspec.structs.replace(record, source=name) for record in self.records]
        return Source(name, "shelf", Roles(check=None, documents=self), **self.settings)

    def plan(self, request):
        self.requests.append(request)
        sent, residual = split(request.query, self.can)
        sort = request.sort if self.sorts else Sort.RELEVANCE
        return Plan((sent, sort), render(sent), residual=residual, ordered=self.sorts)

    def matches(self, plan):
        if plan.payload not in self._matches:
            sent, sort = plan.payload
            found = [record for record in self.records if evaluate(sent, record, whole_text=True)]
            self._matches[plan.payload] = (
                found if sort is Sort.RELEVANCE else sorted(found, key=lambda record: year_key(record.year, sort))
            )
        return self._matches[plan.payload]

    async def _called(self, *call):
        self.calls.append(call)
        if self.delay:
            await asyncio.sleep(self.delay)
        if self.fault:
            raise self.fault

    async def fetch(self, plan, position, limit):
        assert 0 < limit <= self.capabilities.max_page
        await self._called("fetch", position, limit)
        found, mark = self.matches(plan), "" if self.capabilities.offsets else "at-"
        start = int((position or "0").removeprefix(mark))
        end = start + (self.page or limit)
        kept = [record for record in found[start:end] if record.source_id not in self.unreadable]
        warnings = ("A record was unreadable.",) if len(kept) < len(found[start:end]) else ()
        return Hits(
            kept, f"{mark}{end}" if end < len(found) else None, len(found) if self.totals else None, True, warnings
        )

    async def count(self, plan):
        await self._called("count")
        return len(self.matches(plan))

    async def get(self, source_id, wants):
        await self._called("get", source_id)
        return next((record for record in self.records if record.source_id == source_id), None)

    async def find(self, identifier, wants):
        await self._called("find", identifier.value)
        return [record for record in self.records if evaluate(identifier, record)]


def shelved(gateway, **shelves):
    """The gateway with only these sources."""
    return replace(gateway, sources=Sources(shelf.as_source(name) for name, shelf in shelves.items()))
