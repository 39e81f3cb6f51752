"""Summa's SOAP search, as DOMS uses it."""

from florilegium.adapters.base import adapter_of
from florilegium.adapters.summa.client import SummaClient
from florilegium.adapters.summa.settings import SummaSettings
from florilegium.adapters.summa.source import SummaDocuments

ADAPTER = adapter_of(SummaSettings, SummaClient, documents=SummaDocuments)
