"""Reading a file of chants, or of what they refer to, into the library as an import batch."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path

from sqlalchemy import Connection

from florilegium.formats.tables import Row, read_table
from florilegium.formats.text import InputFile, open_text, reading_errors
from florilegium.library.bulk import insert_rows
from florilegium.library.chants import writing
from florilegium.library.chants.rows import Entry, Reference, RowParser, column
from florilegium.library.chants.store import ChantStore
from florilegium.library.imports import rows
from florilegium.library.imports.commands import run_in_command
from florilegium.library.imports.lease import Lease
from florilegium.library.imports.tables import problems
from florilegium.model.errors import BadInput
from florilegium.model.imports import BatchKind, ImportBatch, ImportStatus, Reject

_PAGE = 5_000
_NOTES_IN_MESSAGE = 5


@dataclass
class LoadProgress:
    """The callbacks and running counts of one load. If the load fails midway, it still says what was stored."""

    on_problem: Callable[[int, str], None]  # gets a line and what is wrong there
    on_progress: Callable[[int, int], None] = lambda done, size: None  # in bytes
    type_name: str | None = None
    outcomes: Counter[str] = field(default_factory=Counter)  # added, updated, unchanged and left out
    warnings: list[str] = field(default_factory=list)


async def load_file(store: ChantStore, path: Path, load: LoadProgress, encoding: str | None = None) -> ImportBatch:
    """Load a file, or complete its interrupted batch. Return the batch as it ended."""
    with open_text(path, encoding) as file:
        load.warnings = file.warnings
        table = read_table(file, column)
        if table is None:
            raise BadInput("It has no header row with the columns of a Cantus table, such as incipit or cantus_id.")
        parser = RowParser(table.header, path.name)
        load.type_name = parser.kind.__name__
        # The name tells what a list holds, and which manuscript an export is of.
        read_as = f"chants:{rows.printable(path.name)}:{encoding or ''}"
        run = _Load(file, table.rows, parser, load).run
        batch = await run_in_command(store.db, path, BatchKind.CHANTS, "cantus", read_as, run)
    if load.outcomes["added"] >= _PAGE:
        await store.analyse()
    return batch


class _Load:
    """One pass over a table. Each page is stored in one transaction, with its problems and the batch's counts."""

    def __init__(self, file: InputFile, table: Iterator[Row], parser: RowParser, progress: LoadProgress) -> None:
        self._file = file
        self._progress = progress
        self._items = self._parse(table, parser)
        self._references: set[Reference] = set()
        self._notes: list[str] = []  # about values that were left out of rows that were kept

    async def run(self, lease: Lease, batch: ImportBatch) -> ImportBatch:
        for start in range(0, batch.read_count, _PAGE):
            await asyncio.to_thread(self._read, min(_PAGE, batch.read_count - start))
        self._progress.outcomes.update(
            added=batch.added_count, updated=batch.changed_count, unchanged=batch.unchanged_count
        )
        while not batch.done:
            page = await asyncio.to_thread(self._read, _PAGE)
            batch, outcomes = await lease.write(partial(self._store, batch=batch, page=page))
            self._progress.outcomes += outcomes
            self._progress.on_progress(self._file.position, self._file.size)
        return batch

    def _read(self, count: int) -> list[Entry | Reject]:
        with reading_errors():
            return list(islice(self._items, count))

    def _parse(self, table: Iterator[Row], parser: RowParser) -> Iterator[Entry | Reject]:
        for line, cells, problem in table:
            notes: list[str] = []
            try:
                if problem:
                    raise BadInput(problem)
                entry = parser.entry(cells, notes)
            except BadInput as error:
                self._progress.outcomes["left out"] += 1
                self._progress.on_problem(line, f"{error.message} It is left out.")
                yield Reject(error.message, line)
                continue
            for note in notes:
                self._progress.on_problem(line, note)
                self._notes.append(f"Line {line}: {note}")
            yield entry

    def _store(
        self, connection: Connection, batch: ImportBatch, page: list[Entry | Reject]
    ) -> tuple[ImportBatch, Counter[str]]:
        entries = [item for item in page if isinstance(item, Entry)]
        outcomes, distinct = writing.put(connection, entries, batch.key, self._references)
        rejects = [
            (batch.key, position, item.line, rows.printable(item.cause))
            for position, item in enumerate(page, batch.read_count + 1)
            if isinstance(item, Reject)
        ]
        insert_rows(connection, problems, rejects)
        read, last = batch.read_count + len(page), len(page) < _PAGE
        return rows.change(
            connection,
            batch.key,
            ImportStatus.FINISHED if last else ImportStatus.WORKING,
            self._message() if last else None,
            read_count=read,
            total_count=read if last else None,
            added_count=batch.added_count + distinct["added"],
            changed_count=batch.changed_count + distinct["updated"],
            unchanged_count=batch.unchanged_count + distinct["unchanged"],
            problem_count=batch.problem_count + len(rejects),
        ), outcomes

    def _message(self) -> str | None:
        parts = [*self._file.warnings, *self._notes[:_NOTES_IN_MESSAGE]]
        if (more := len(self._notes) - _NOTES_IN_MESSAGE) > 0:
            parts.append(f"Values left out of other rows: {more:,}.")
        return " ".join(parts) or None
