"""Taking back what one batch brought to the library's chants."""

from functools import reduce

from sqlalchemy import Connection, delete, or_, select, text

from florilegium.library.bulk import among
from florilegium.library.chants import journal, versions, writing
from florilegium.library.chants.tables import LINKS, SEARCHED, STORED, chants, texts, vocabulary
from florilegium.library.chants.tables import versions as version_rows
from florilegium.library.database import is_postgres
from florilegium.model.text import words

_PAGE = 5_000
_SEARCHED_AT = [STORED.index(field) for field in SEARCHED]
_IN_SQLITE_INDEX = """SELECT 1 FROM chant_texts_fts WHERE chant_texts_fts MATCH '"' || chant_words.word || '"'"""
_ALL_TEXTS = f"concat_ws(' ', {', '.join(SEARCHED)})"
_POSTGRES_WORDS = f"SELECT DISTINCT unnest(string_to_array({_ALL_TEXTS}, ' ')) FROM chant_texts"


def remove_batch(connection: Connection, batch: int) -> None:
    """Leave the chants and the catalogue as they would be had the batch never been loaded."""
    affected = version_rows.c.batch_id == batch
    if renamed := journal.remove_batch(connection, batch):
        affected = or_(affected, *(among(connection, version_rows.c[field], renamed) for field in LINKS))
    ids = sorted(set(connection.scalars(select(version_rows.c.chant_id).where(affected)).all()))
    doubtful: set[str] = set()
    for start in range(0, len(ids), _PAGE):
        doubtful |= _derive_again(connection, ids[start : start + _PAGE], batch)
    if doubtful:
        _remove_unused_words(connection, doubtful)


def _derive_again(connection: Connection, ids: list[int], batch: int) -> set[str]:
    """Make chants anew from their other versions. Return the words that may no longer be in use."""
    found = connection.execute(select(chants).where(among(connection, chants.c.id, ids))).all()
    before = {row[0]: tuple(row) for row in found}
    histories, derived = versions.load(connection, before.values()), []
    had: set[str] = set()
    for chant, history in histories.items():
        removed = history.pop(batch, None)
        if history:
            if removed:  # its texts may have been replaced since
                had.update(word for at in _SEARCHED_AT for word in words(removed.values[at] or ""))
            ordered = sorted(history.values(), key=lambda version: version.turn)
            values = reduce(versions.overlay, (version.values for version in ordered))
            derived.append(before[chant][: versions.FIRST_STORED] + values)
    after = {row[0]: row for row in writing.with_current_links(connection, derived)}
    changed = [chant for chant, row in before.items() if row != after.get(chant)]
    indexed = connection.execute(select(texts).where(among(connection, texts.c.id, changed))).all()
    versions.remove(connection, ids)
    writing.remove(connection, changed)
    writing.add(connection, [after[chant] for chant in sorted(changed) if chant in after])
    versions.add(connection, list(after.values()), histories)
    return had | {word for row in indexed for field in row[1:] for word in field.split()}


def _remove_unused_words(connection: Connection, doubtful: set[str]) -> None:
    if is_postgres(connection):
        unused = among(connection, vocabulary.c.word, doubtful - set(connection.scalars(text(_POSTGRES_WORDS))))
    else:
        unused = among(connection, vocabulary.c.word, doubtful) & text(f"NOT EXISTS ({_IN_SQLITE_INDEX})")
    connection.execute(delete(vocabulary).where(unused))
