"""Europe PMC's REST search."""

from pydantic import Field

from florilegium.adapters.base import Adapter
from florilegium.adapters.europepmc.pulling import Puller
from florilegium.adapters.europepmc.source import EuropePmc
from florilegium.adapters.http import Upstream
from florilegium.adapters.settings import TIMEOUT_MEANING, SourceSettings
from florilegium.model.sources import Roles


class EuropePmcSettings(SourceSettings):
    url: str = Field(default="https://www.ebi.ac.uk/europepmc/webservices/rest", description="the REST service's root")
    timeout: float = Field(default=20.0, gt=0, description=TIMEOUT_MEANING)
    max_concurrency: int = Field(default=4, ge=1, description="calls in flight at once")
    rate_limit: float | None = Field(default=10, gt=0, description="calls a second")
    import_cap: int = Field(default=10_000, ge=1, description="the most records that one import may take")


def _build(settings: EuropePmcSettings, upstream: Upstream) -> Roles:
    source = EuropePmc(upstream)
    return Roles(check=source.check, documents=source, importer=Puller(upstream, settings.import_cap))


ADAPTER = Adapter(EuropePmcSettings, _build)
