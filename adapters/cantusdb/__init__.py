"""Cantus Database as it runs today, together with Cantus Index."""

from florilegium.adapters.base import adapter_of
from florilegium.adapters.cantusdb.client import CantusDbClient
from florilegium.adapters.cantusdb.settings import CantusDbSettings
from florilegium.adapters.cantusdb.source import CantusDbChants

ADAPTER = adapter_of(CantusDbSettings, CantusDbClient, chants=CantusDbChants)
