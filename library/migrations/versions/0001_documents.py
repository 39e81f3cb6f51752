"""Records, works and their search index."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

Key = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _id() -> sa.Column[int]:
    return sa.Column("id", Key, primary_key=True, autoincrement=False)


def upgrade() -> None:
    op.create_table("library_flags", sa.Column("name", sa.Text, primary_key=True))
    op.create_table(
        "records",
        _id(),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("source_id", sa.Text, nullable=False),
        sa.Column("work_id", Key, nullable=False),
        sa.Column("body", sa.LargeBinary, nullable=False),
    )
    op.create_index("records_by_name", "records", ["source", "source_id"], unique=True)
    op.create_index("records_by_work", "records", ["work_id"])
    op.create_table("records_with_files", _id(), sa.Column("body", sa.LargeBinary, nullable=False))
    op.create_table(
        "blocking_keys",
        sa.Column("hash", sa.BigInteger, primary_key=True),
        sa.Column("record_id", sa.BigInteger, primary_key=True),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "works",
        _id(),
        sa.Column("newest", sa.Integer, nullable=False),
        sa.Column("oldest", sa.Integer, nullable=False),
    )
    op.create_index("works_by_newest", "works", ["newest", "id"])
    op.create_index("works_by_oldest", "works", ["oldest", "id"])
    op.create_table("merged_works", _id(), sa.Column("body", sa.LargeBinary, nullable=False))

    if op.get_bind().dialect.name == "sqlite":
        # The table keeps its text: a contentless one could not delete a row after a change in how words are folded.
        op.execute(
            "CREATE VIRTUAL TABLE works_fts USING fts5"
            "(title, journal, text, author, marks, tokenize = \"ascii tokenchars '_'\")"
        )
        op.execute("INSERT INTO works_fts (works_fts, rank) VALUES ('hashsize', 8000000), ('automerge', 8)")
    else:
        # Ranking reads each vector once for each word, so vectors stay in the row and uncompressed while they fit.
        op.execute(
            "CREATE TABLE works_tsv (id bigint PRIMARY KEY, length integer NOT NULL, vector tsvector NOT NULL) "
            "WITH (toast_tuple_target = 8160)"
        )
        op.execute("CREATE INDEX works_by_word ON works_tsv USING gin (vector)")
        op.execute("CREATE TABLE works_tsv_totals AS SELECT 0::bigint AS works, 0::bigint AS length")
