"""The settings of a Cantus source."""

from typing import Literal

from pydantic import Field

from florilegium.adapters.settings import TIMEOUT_MEANING, SourceSettings


class CantusSettings(SourceSettings):
    """The settings of a source of kind `cantus`."""

    dialect: Literal["current", "documented"] = Field(
        default="current", description='"current" for Abbot, or "documented" for a server that follows the pages'
    )
    # A scan of `scan_limit` records takes a hundred calls.
    timeout: float = Field(default=20.0, gt=0, description=TIMEOUT_MEANING)
    scan_limit: int = Field(
        default=10_000, ge=0, description="records that one search may fetch to check what the server cannot parse"
    )
