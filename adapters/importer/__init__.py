"""Publication importers that speak the PUMA Importer API."""

from florilegium.adapters.base import Adapter
from florilegium.adapters.http import Upstream
from florilegium.adapters.importer.client import Client
from florilegium.adapters.importer.pulling import Puller
from florilegium.adapters.importer.searching import Searcher
from florilegium.adapters.importer.settings import ImporterSettings
from florilegium.model.sources import Roles


def _build(settings: ImporterSettings, upstream: Upstream) -> Roles:
    client = Client(settings, upstream)
    upstream.probe_with(client.probe)
    return Roles(check=client.check, documents=Searcher(client), importer=Puller(settings, client))


ADAPTER = Adapter(ImporterSettings, _build)
