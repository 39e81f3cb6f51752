"""Publication importers that speak the PUMA Importer API."""

from florilegium.adapters.base import adapter_of
from florilegium.adapters.importer.client import ImporterClient
from florilegium.adapters.importer.imports import ImporterImports
from florilegium.adapters.importer.settings import ImporterSettings
from florilegium.adapters.importer.source import ImporterDocuments

ADAPTER = adapter_of(ImporterSettings, ImporterClient, documents=ImporterDocuments, importer=ImporterImports)
