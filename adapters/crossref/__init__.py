"""Crossref's REST API."""

from florilegium.adapters.base import Adapter
from florilegium.adapters.crossref.client import Client
from florilegium.adapters.crossref.pulling import Puller
from florilegium.adapters.crossref.settings import CrossrefSettings
from florilegium.adapters.crossref.source import Crossref
from florilegium.adapters.http import Upstream
from florilegium.model.sources import Roles


def _build(settings: CrossrefSettings, upstream: Upstream) -> Roles:
    client = Client(settings, upstream)
    source = Crossref(client)
    return Roles(check=source.check, documents=source, importer=Puller(client, settings.import_cap))


ADAPTER = Adapter(CrossrefSettings, _build)
