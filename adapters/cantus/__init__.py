"""The Cantus API, as its reference server Abbot speaks it or as its pages describe it."""

from florilegium.adapters.base import adapter_of
from florilegium.adapters.cantus.client import CantusClient
from florilegium.adapters.cantus.settings import CantusSettings
from florilegium.adapters.cantus.source import CantusChants

ADAPTER = adapter_of(CantusSettings, CantusClient, chants=CantusChants)
