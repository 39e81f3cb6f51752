"""Import batches."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_COUNTS = ("read_count", "added_count", "changed_count", "unchanged_count", "skipped_count", "problem_count")


def upgrade() -> None:
    key = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    op.create_table(
        "import_batches",
        sa.Column("id", key, primary_key=True, autoincrement=False),
        sa.Column("status", sa.Text, nullable=False),
        *(sa.Column(name, sa.Text) for name in ("message", "importer", "file_name", "file_format", "fingerprint")),
        sa.Column("request", sa.LargeBinary),
        sa.Column("cursor", sa.LargeBinary),
        *(sa.Column(name, sa.BigInteger, nullable=False, server_default="0") for name in _COUNTS),
        sa.Column("total_count", sa.BigInteger),
        sa.Column("capped", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("lease", sa.Text),
        *(sa.Column(name, sa.Double, nullable=False) for name in ("leased_until", "created_at", "updated_at")),
    )
    op.create_index("import_batches_by_status", "import_batches", ["status"])
    op.create_table(
        "import_records",
        sa.Column("batch_id", sa.BigInteger, primary_key=True),
        sa.Column("record_id", sa.BigInteger, primary_key=True),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "import_problems",
        sa.Column("batch_id", sa.BigInteger, primary_key=True),
        sa.Column("position", sa.BigInteger, primary_key=True),
        sa.Column("line", sa.BigInteger),
        sa.Column("cause", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
