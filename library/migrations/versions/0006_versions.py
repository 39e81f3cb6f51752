"""Versions of records, the batches that gave them, and a person's decisions about merging.

Each stored record becomes one version, with the record's id. `library.upgrading` computes its digest.
"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

Key = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _table(name: str, key: dict[str, type[sa.Text | sa.BigInteger]], *others: str) -> None:
    """Create a table whose further columns are integers."""
    columns = [sa.Column(each, kind, primary_key=True, autoincrement=False) for each, kind in key.items()]
    columns += [sa.Column(each, sa.BigInteger, nullable=False) for each in others]
    op.create_table(name, *columns, sqlite_with_rowid=False)


def upgrade() -> None:
    op.create_table(
        "record_versions",
        sa.Column("id", Key, primary_key=True, autoincrement=False),
        sa.Column("record_id", sa.BigInteger, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
    )
    op.create_index("record_versions_by_record", "record_versions", ["record_id"])
    op.create_index("record_versions_by_digest", "record_versions", ["digest"], unique=True)

    _table("batch_versions", {"batch_id": sa.BigInteger, "version_id": sa.BigInteger}, "sequence")
    op.execute("INSERT INTO batch_versions SELECT batch_id, record_id, 0 FROM import_records")
    # Batch 0 stands for records that no batch brought, such as the samples.
    op.execute(
        "INSERT INTO batch_versions SELECT 0, id, 0 "
        "FROM (SELECT id FROM records EXCEPT SELECT record_id FROM import_records) AS unlinked"
    )
    op.create_index("batch_versions_by_version", "batch_versions", ["version_id"])
    op.drop_table("import_records")

    for name in ("finer_keys", "version_keys"):
        _table(name, {"hash": sa.BigInteger, "record_id": sa.BigInteger})
        op.create_index(f"{name}_by_record", name, ["record_id"])
    _table("former_names", {"source": sa.Text, "source_id": sa.Text}, "version_id")

    _table("decided_records", {"anchor": sa.Text}, "group_id")
    op.create_index("decided_records_by_group", "decided_records", ["group_id"])
    _table("distinct_groups", {"group_id": sa.BigInteger, "other_id": sa.BigInteger})
    op.add_column("records", sa.Column("decided_group", sa.BigInteger))
    op.execute("CREATE INDEX records_by_decided_group ON records (decided_group) WHERE decided_group IS NOT NULL")

    _table("library_counters", {"name": sa.Text}, "value")
    for name in ("records", "import_batches"):
        op.execute(f"INSERT INTO library_counters SELECT '{name}', id FROM {name} ORDER BY id DESC LIMIT 1")
