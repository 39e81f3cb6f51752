"""Writing chants, with their word and melody indexes."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Table, delete, func, select

from florilegium.library.chants import catalogue
from florilegium.library.chants.rows import Entry, Reference
from florilegium.library.chants.tables import LINKS, LONGEST_WORD, SEARCHED, STORED, chants, melodies, texts, vocabulary
from florilegium.library.database import is_postgres
from florilegium.model.chants.melody import notes_of, steps_of
from florilegium.model.chants.records import Chant
from florilegium.model.text import words

_COLUMNS = [column.name for column in chants.columns]
_SEARCHED_AT = [_COLUMNS.index(name) for name in SEARCHED]
_VOLPIANO_AT = _COLUMNS.index("volpiano")

Row = tuple[Any, ...]


def put(connection: Connection, entries: Sequence[Entry], known: dict[Reference, str]) -> Counter[str]:
    """Store entries, and count them by outcome. `known` keeps the keys of references from one call to the next.

    An empty cell erases nothing, so files that have different columns for one chant add up.
    """
    outcomes = Counter(catalogue.put(connection, entry)[1] for entry in entries if entry.kind is not Chant)
    given = [entry for entry in entries if entry.kind is Chant]
    for reference in dict.fromkeys(entry.values.get(field) for entry in given for field in LINKS):
        if reference and reference not in known:
            known[reference] = catalogue.resolve_reference(connection, reference)
    found = connection.execute(select(chants).where(chants.c.key.in_([entry.key for entry in given])))
    before: dict[str, Row] = {row[1]: tuple(row) for row in found.all()}
    after = dict(before)
    last = connection.scalar(select(func.max(chants.c.id))) or 0
    for entry in given:
        values = entry.values | {field: known[entry.values[field]] for field in LINKS if field in entry.values}
        if (old := after.get(entry.key)) is None:
            last += 1
            after[entry.key] = (last, entry.key, "sample" in values, *map(values.get, STORED))
        else:
            after[entry.key] = tuple(map(values.get, _COLUMNS, old))
        outcomes["added" if old is None else "unchanged" if old == after[entry.key] else "updated"] += 1
    changed = [row for key, row in after.items() if row != before.get(key)]
    remove(connection, [row[0] for row in changed if row[1] in before])
    _add(connection, sorted(changed, key=lambda row: row[0]))
    return outcomes


def remove(connection: Connection, ids: Sequence[int]) -> None:
    if not ids:
        return
    for table in (texts, melodies):
        if not is_postgres(connection):  # FTS5 must be told the words that it is to forget.
            rows = connection.execute(select(table).where(table.c.id.in_(ids)).order_by(table.c.id))
            index = f"{table.name}_fts"
            _insert(connection, index, [index, *_index_columns(table)], [("delete", *row) for row in rows])
        connection.execute(delete(table).where(table.c.id.in_(ids)))
    connection.execute(delete(chants).where(chants.c.id.in_(ids)))


def analyse(connection: Connection) -> None:
    """Tell the planner how selective each index is, once much has changed."""
    for table in (chants, texts, melodies):
        connection.exec_driver_sql(f"ANALYZE {table.name}")


def rebuild_indexes(connection: Connection) -> None:
    """Fill SQLite's full-text indexes from their tables."""
    for table in (texts, melodies):
        connection.exec_driver_sql(f"INSERT INTO {table.name}_fts ({table.name}_fts) VALUES ('rebuild')")
    analyse(connection)


def _add(connection: Connection, rows: Sequence[Row]) -> None:
    seen: set[str] = set()
    folded: dict[str | None, str] = {None: ""}  # Many chants share a text.
    for text in {row[at] for row in rows for at in _SEARCHED_AT} - {None}:
        found = [word for word in words(text) if len(word) <= LONGEST_WORD]
        seen.update(found)
        folded[text] = " ".join(found)
    melody_rows = [(row[0], notes_of(row[_VOLPIANO_AT])) for row in rows if row[_VOLPIANO_AT]]
    _insert(connection, chants.name, _COLUMNS, rows)
    _insert(connection, vocabulary.name, ["word"], [(word,) for word in sorted(seen)], "ON CONFLICT DO NOTHING")
    for table, indexed in (
        (texts, [(row[0], *[folded[row[at]] for at in _SEARCHED_AT]) for row in rows]),
        (melodies, [(id, notes, steps_of(notes)) for id, notes in melody_rows]),
    ):
        _insert(connection, table.name, table.columns.keys(), indexed)
        if not is_postgres(connection):
            _insert(connection, f"{table.name}_fts", _index_columns(table), indexed)


def _index_columns(table: Table) -> list[str]:
    return ["rowid", *table.columns.keys()[1:]]


def _insert(connection: Connection, table: str, columns: Sequence[str], rows: Sequence[Row], ending: str = "") -> None:
    """Insert rows through the driver. SQLAlchemy's handling of each row would double the time of a large load."""
    if rows:
        marks = ", ".join(["%s" if is_postgres(connection) else "?"] * len(columns))
        names = ", ".join(f'"{name}"' for name in columns)
        connection.exec_driver_sql(f"INSERT INTO {table} ({names}) VALUES ({marks}) {ending}", list(rows))
