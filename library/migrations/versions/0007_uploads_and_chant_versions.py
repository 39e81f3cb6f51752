"""Uploaded files, and what each batch said of chants and of the things that they refer to.

Whatever the library holds already is recorded under batch 0, which cannot be deleted.
"""

import json
from collections import defaultdict

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_LINKS = ("manuscript", "feast", "genre", "office")


def upgrade() -> None:
    op.add_column("import_batches", sa.Column("kind", sa.Text))
    op.create_table(
        "import_uploads",
        sa.Column("batch_id", sa.BigInteger, primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )

    op.create_table(
        "chant_versions",
        sa.Column("chant_id", sa.Integer, primary_key=True),
        sa.Column("batch_id", sa.Integer, primary_key=True),
        sa.Column("turn", sa.Integer, nullable=False),
        sa.Column("own_values", _TEXT),
        *(sa.Column(name, _TEXT) for name in _LINKS),
        sqlite_with_rowid=False,
    )
    op.execute(f"INSERT INTO chant_versions SELECT id, 0, 0, NULL, {', '.join(_LINKS)} FROM chants WHERE NOT sample")
    op.create_index("chant_versions_by_batch", "chant_versions", ["batch_id", "chant_id"])

    entries = op.create_table(
        "chant_resource_entries",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("batch_id", sa.Integer, nullable=False),
        sa.Column("replacing", sa.Boolean, nullable=False),
        sa.Column("entry", _TEXT, nullable=False),
    )
    connection, aliases = op.get_bind(), defaultdict(list)
    for kind, alias, key in connection.exec_driver_sql("SELECT kind, alias, key FROM chant_aliases").all():
        aliases[kind, key].append(alias)
    rows: list[dict[str, object]] = []
    for kind, key, data in connection.exec_driver_sql("SELECT kind, key, data FROM chant_resources").all():
        if not (values := json.loads(data)).get("sample"):
            entry = json.dumps({"kind": kind, "key": key, "values": values, "aliases": aliases[kind, key]})
            rows.append({"id": len(rows) + 1, "batch_id": 0, "replacing": True, "entry": entry})
    if rows:
        op.bulk_insert(entries, rows)
