"""The settings of a Textpresso source."""

from typing import Literal

from pydantic import Field

from florilegium.adapters.settings import SourceSettings


class TextpressoSettings(SourceSettings):
    dialect: Literal["current", "documented"] = Field(
        default="current", description='"current" for the real server, "documented" for the form on its page'
    )
    superuser: bool | None = Field(
        default=None, description="whether the token may read abstracts and full text; if unset, the gateway finds out"
    )
