"""The settings of a thesaurus source."""

from pydantic import Field

from florilegium.adapters.settings import TIMEOUT_MEANING, SourceSettings


class DialogSettings(SourceSettings):
    """The settings of a source of kind `thesaurus`."""

    # One expansion makes several calls in a row, over the internet.
    timeout: float = Field(default=15.0, gt=0, description=TIMEOUT_MEANING)
    databases: tuple[str, ...] = Field(
        default=(), min_length=1, description='the databases whose thesauri are offered: ["embase"]'
    )
    thesaurus: str | None = Field(
        default=None, min_length=1, description="the default thesaurus; without it, the first of those databases"
    )
