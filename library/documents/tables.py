"""The tables that hold papers. The search index has its own, which differ by database."""

from sqlalchemy import BigInteger, Column, Integer, LargeBinary, MetaData, Table, Text

_metadata = MetaData()

records = Table(
    "records",
    _metadata,
    Column("id", BigInteger, primary_key=True),
    Column("source", Text),
    Column("source_id", Text),
    Column("work_id", BigInteger),
    Column("body", LargeBinary),  # the Record in JSON, less its inline files
)

# The whole of each record that has inline files, apart, so that no search reads past them.
records_with_files = Table(
    "records_with_files", _metadata, Column("id", BigInteger, primary_key=True), Column("body", LargeBinary)
)

blocking_keys = Table("blocking_keys", _metadata, Column("hash", BigInteger), Column("record_id", BigInteger))

# A work has the id of its first record. `newest` and `oldest` are its place in those orders, lowest first.
works = Table(
    "works", _metadata, Column("id", BigInteger, primary_key=True), Column("newest", Integer), Column("oldest", Integer)
)

# Only works of several records. The body of any other is its record's.
merged_works = Table("merged_works", _metadata, Column("id", BigInteger, primary_key=True), Column("body", LargeBinary))
