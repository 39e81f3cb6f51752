"""Retractions, and new keys for authors. No table changes: `library.upgrading` derives both from the stored records."""

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    """The revision keeps earlier releases, which would search the index wrongly, from opening the library."""
