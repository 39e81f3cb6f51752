"""The settings of a Cantus Database source."""

from typing import Any

from pydantic import Field, field_validator, model_validator

from florilegium.adapters.settings import TIMEOUT_MEANING, SourceSettings

_DATABASE = "https://cantusdatabase.org"


class CantusDbSettings(SourceSettings):
    """The settings of a source of kind `cantusdb`."""

    url: str = Field(default=_DATABASE, description="Cantus Database's root")
    index_url: str = Field(
        default="https://cantusindex.org",
        description='Cantus Index\'s root; "" for none, the default with another `url`',
    )
    timeout: float = Field(default=20.0, gt=0, description=TIMEOUT_MEANING)
    cache_ttl: float = Field(default=3600, ge=0, description="seconds that an answer is reused; 0 turns caching off")
    max_concurrency: int = Field(default=4, ge=1, description="calls in flight at once, to each of the two")
    lookup_limit: int = Field(default=50, ge=1, description="records or Cantus IDs that one search may ask for singly")

    @model_validator(mode="before")
    @classmethod
    def _without_public_index(cls, given: Any) -> Any:
        """Whoever points `url` at a copy or a stand-in does not expect calls to a public server."""
        if isinstance(given, dict) and str(given.get("url", _DATABASE)).strip().rstrip("/") != _DATABASE:
            return {"index_url": "", **given}
        return given

    @field_validator("index_url")
    @classmethod
    def _is_http_or_empty(cls, url: str) -> str:
        return url and cls._is_http(url)
