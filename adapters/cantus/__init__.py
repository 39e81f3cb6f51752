"""The Cantus API, as its reference server Abbot speaks it or as its pages describe it."""

from typing import Literal

from pydantic import Field

from florilegium.adapters.base import Adapter
from florilegium.adapters.cantus.source import CantusSource
from florilegium.adapters.http import Upstream
from florilegium.adapters.settings import TIMEOUT_MEANING, SourceSettings
from florilegium.model.sources import Roles


class CantusSettings(SourceSettings):
    dialect: Literal["current", "documented"] = Field(
        default="current", description='"current" for Abbot, or "documented" for a server that follows the pages'
    )
    # A scan of `scan_limit` records takes a hundred calls.
    timeout: float = Field(default=20.0, gt=0, description=TIMEOUT_MEANING)
    scan_limit: int = Field(
        default=10_000, ge=0, description="records that one search may fetch to check what the server cannot parse"
    )


def _build(settings: CantusSettings, upstream: Upstream) -> Roles:
    source = CantusSource(upstream, settings.url, settings.dialect == "documented", settings.scan_limit)
    return Roles(check=source.check, chants=source)


ADAPTER = Adapter(CantusSettings, _build)
