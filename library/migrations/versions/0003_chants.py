"""Chants."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")  # so that both databases sort alike
_CHANT_COLUMNS = (
    "link incipit full_text full_text_manuscript full_text_syllabized siglum folio position marginalia cantus_id mode "
    "finalis differentia differentiae_database volpiano melody_id cao_concordances notes addendum extra database "
    "image_link manuscript feast genre office"
)
_SEARCHED = ("incipit", "full_text", "full_text_manuscript", "notes")


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, primary_key=True, autoincrement=False)


def upgrade() -> None:
    op.create_table(
        "chants",
        _id(),
        sa.Column("key", _TEXT, nullable=False, unique=True),
        sa.Column("sample", sa.Boolean, nullable=False),
        sa.Column("sequence", sa.Integer),
        *(sa.Column(name, _TEXT) for name in _CHANT_COLUMNS.split()),
    )
    op.create_index("chants_by_page", "chants", ["manuscript", "folio", "sequence"])
    for name in ("cantus_id", "feast", "genre", "office", "mode", "siglum"):
        op.create_index(f"chants_by_{name}", "chants", [name])
    op.create_table(
        "chant_resources",
        sa.Column("kind", _TEXT, primary_key=True),
        sa.Column("key", _TEXT, primary_key=True),
        sa.Column("words", _TEXT, nullable=False),
        sa.Column("data", _TEXT, nullable=False),
    )
    op.create_table(
        "chant_aliases",
        sa.Column("kind", _TEXT, primary_key=True),
        sa.Column("alias", _TEXT, primary_key=True),
        sa.Column("key", _TEXT, nullable=False),
    )
    op.create_table("chant_words", sa.Column("word", _TEXT, primary_key=True), sqlite_with_rowid=False)
    op.create_table("chant_texts", _id(), *(sa.Column(name, _TEXT, nullable=False) for name in _SEARCHED))
    op.create_table("chant_melodies", _id(), *(sa.Column(name, _TEXT, nullable=False) for name in ("notes", "steps")))
    if op.get_bind().dialect.name == "postgresql":
        vector = " || ".join(
            f"setweight(to_tsvector('simple', {name}), '{weight}')"
            for name, weight in zip(_SEARCHED, "ABCD", strict=True)
        )
        op.execute(f"ALTER TABLE chant_texts ADD COLUMN vector tsvector GENERATED ALWAYS AS ({vector}) STORED")
        op.execute("CREATE INDEX chant_texts_by_word ON chant_texts USING gin (vector)")
    else:
        for table, columns, tokenizer in (
            ("chant_texts", ", ".join(_SEARCHED), "ascii"),
            ("chant_melodies", "notes, steps", "trigram"),
        ):
            op.execute(
                f"CREATE VIRTUAL TABLE {table}_fts USING fts5"
                f"({columns}, content='{table}', content_rowid='id', tokenize='{tokenizer}')"
            )
