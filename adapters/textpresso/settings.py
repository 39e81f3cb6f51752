"""The settings of a Textpresso source."""

from typing import Literal

from pydantic import Field

from florilegium.adapters.settings import TIMEOUT_MEANING, SourceSettings


class TextpressoSettings(SourceSettings):
    """The settings of a source of kind `textpresso`."""

    # The server collects up to a million matches for each page, and sends an abstract only with the whole text.
    timeout: float = Field(default=20.0, gt=0, description=TIMEOUT_MEANING)
    corpora: tuple[str, ...] = Field(default=(), description="the corpora to search where a query names none")
    dialect: Literal["current", "documented"] = Field(
        default="current", description='"current" for the real server, "documented" for the form on its page'
    )
    superuser: bool | None = Field(
        default=None, description="whether the token may read abstracts and full text; if unset, the gateway finds out"
    )
