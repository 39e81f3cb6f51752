"""Textpresso's REST API: full-text search of papers."""

from florilegium.adapters.base import Adapter
from florilegium.adapters.http import Upstream
from florilegium.adapters.textpresso.settings import TextpressoSettings
from florilegium.adapters.textpresso.source import Textpresso
from florilegium.model.sources import Roles


def _build(settings: TextpressoSettings, upstream: Upstream) -> Roles:
    source = Textpresso(settings, upstream)
    return Roles(check=source.check, documents=source)


ADAPTER = Adapter(TextpressoSettings, _build)
