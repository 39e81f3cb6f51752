"""Records, works and their search index."""

revision = "0001"
down_revision = None


def upgrade() -> None:
    pass
