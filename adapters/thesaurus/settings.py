"""The settings of a thesaurus source."""

from pydantic import Field

from florilegium.adapters.settings import SourceSettings


class ThesaurusSettings(SourceSettings):
    databases: tuple[str, ...] = Field(
        default=(), min_length=1, description='the databases whose thesauri are offered: ["embase"]'
    )
    thesaurus: str | None = Field(
        default=None, min_length=1, description="the default thesaurus; without it, the first of those databases"
    )
