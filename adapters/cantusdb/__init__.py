"""Cantus Database as it runs today, with Cantus Index beside it."""

from florilegium.adapters.base import Adapter
from florilegium.adapters.cantusdb.client import DatabaseClient, IndexClient
from florilegium.adapters.cantusdb.settings import CantusDbSettings
from florilegium.adapters.cantusdb.source import CantusDb
from florilegium.adapters.http import Upstream
from florilegium.model.sources import Roles


def _build(settings: CantusDbSettings, upstream: Upstream) -> Roles:
    index = IndexClient(upstream.beside("index", settings.index_url), upstream.name) if settings.index_url else None
    source = CantusDb(DatabaseClient(upstream, settings.url), index, settings.lookup_limit)
    return Roles(check=source.check, chants=source)


ADAPTER = Adapter(CantusDbSettings, _build)
