"""Europe PMC's REST search."""

from florilegium.adapters.base import adapter_of
from florilegium.adapters.europepmc.client import EuropePmcClient
from florilegium.adapters.europepmc.imports import EuropePmcImports
from florilegium.adapters.europepmc.settings import EuropePmcSettings
from florilegium.adapters.europepmc.source import EuropePmcDocuments

ADAPTER = adapter_of(EuropePmcSettings, EuropePmcClient, documents=EuropePmcDocuments, importer=EuropePmcImports)
