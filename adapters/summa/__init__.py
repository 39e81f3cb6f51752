"""Summa's SOAP search, as DOMS uses it."""

from florilegium.adapters.base import Adapter
from florilegium.adapters.http import Upstream
from florilegium.adapters.summa.settings import SummaSettings
from florilegium.adapters.summa.source import Summa
from florilegium.model.sources import Roles


def _build(settings: SummaSettings, upstream: Upstream) -> Roles:
    source = Summa(settings, upstream)
    return Roles(check=source.check, documents=source)


ADAPTER = Adapter(SummaSettings, _build)
