"""The settings of a Europe PMC source."""

from pydantic import Field

from florilegium.adapters.listings import ListingSettings
from florilegium.adapters.settings import TIMEOUT_MEANING


class EuropePmcSettings(ListingSettings):
    """The settings of a source of kind `europepmc`."""

    url: str = Field(default="https://www.ebi.ac.uk/europepmc/webservices/rest", description="the REST service's root")
    timeout: float = Field(default=20.0, gt=0, description=TIMEOUT_MEANING)
    max_concurrency: int = Field(default=4, ge=1, description="calls in flight at once")
    rate_limit: float | None = Field(default=10, gt=0, description="calls a second")
