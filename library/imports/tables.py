"""The tables of import batches."""

from sqlalchemy import BigInteger, Boolean, Column, Double, LargeBinary, MetaData, Table, Text

COUNTS = ("read_count", "added_count", "changed_count", "unchanged_count", "skipped_count", "problem_count")

_metadata = MetaData()

batches = Table(
    "import_batches",
    _metadata,
    Column("id", BigInteger, primary_key=True),
    *(Column(name, Text) for name in ("status", "message", "importer", "file_name", "file_format")),
    Column("kind", Text),  # a BatchKind; where it is null, `importer` tells a source from a file
    Column("fingerprint", Text),  # of a file and how it is read, so that importing it again finds this batch
    Column("request", LargeBinary),  # the ImportRequest in JSON
    Column("cursor", LargeBinary),  # in UTF-8, since PostgreSQL's text cannot hold all that a source may send
    *(Column(name, BigInteger) for name in (*COUNTS, "total_count")),
    Column("capped", Boolean),
    Column("lease", Text),  # the token of the one run that may write
    *(Column(name, Double) for name in ("leased_until", "created_at", "updated_at")),
)

uploads = Table(
    "import_uploads",
    _metadata,
    Column("batch_id", BigInteger),
    Column("position", BigInteger),
    Column("data", LargeBinary),
)

problems = Table(
    "import_problems",
    _metadata,
    Column("batch_id", BigInteger),
    Column("position", BigInteger),
    Column("line", BigInteger),
    Column("cause", Text),
)
