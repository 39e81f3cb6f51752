"""Reading a file of chants, or of what they refer to, into the library."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from florilegium.formats.tables import Row, read_table
from florilegium.formats.text import open_text
from florilegium.library.chants.rows import Entry, Reference, RowParser, column
from florilegium.library.chants.store import ChantStore
from florilegium.model.errors import BadInput

_BATCH = 5_000


@dataclass
class LoadProgress:
    """The callbacks and running counts of one load. If the load fails midway, it still says what was stored."""

    on_problem: Callable[[int, str], None]  # gets a line and what is wrong there
    on_progress: Callable[[int, int], None] = lambda done, size: None  # in bytes
    type_name: str | None = None
    outcomes: Counter[str] = field(default_factory=Counter)  # added, updated, unchanged and left out
    warnings: list[str] = field(default_factory=list)


async def load_file(store: ChantStore, path: Path, load: LoadProgress, encoding: str | None = None) -> None:
    with open_text(path, encoding) as file:
        load.warnings = file.warnings
        table = read_table(file, column)
        if table is None:
            raise BadInput("It has no header row with the columns of a Cantus table, such as incipit or cantus_id.")
        parser = RowParser(table.header, path.name)
        load.type_name = parser.kind.__name__
        entries = _entries(table.rows, parser, load)
        known: dict[Reference, str] = {}
        while batch := await asyncio.to_thread(lambda: list(islice(entries, _BATCH))):
            load.outcomes += await store.put(batch, known)
            load.on_progress(file.position, file.size)
    if load.outcomes["added"] >= _BATCH:
        await store.analyse()


def _entries(given: Iterator[Row], parser: RowParser, load: LoadProgress) -> Iterator[Entry]:
    for line, cells, problem in given:
        notes: list[str] = []
        try:
            if problem:
                raise BadInput(problem)
            yield parser.entry(cells, notes)
        except BadInput as error:
            load.outcomes["left out"] += 1
            notes = [f"{error.message} It is left out."]
        for note in notes:
            load.on_problem(line, note)
