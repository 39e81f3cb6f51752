"""Textpresso's REST API: full-text search of papers."""

from florilegium.adapters.base import adapter_of
from florilegium.adapters.textpresso.client import TextpressoClient
from florilegium.adapters.textpresso.settings import TextpressoSettings
from florilegium.adapters.textpresso.source import TextpressoDocuments

ADAPTER = adapter_of(TextpressoSettings, TextpressoClient, documents=TextpressoDocuments)
