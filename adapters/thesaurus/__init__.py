"""The thesaurus routes of the ProQuest Dialog API."""

from florilegium.adapters.base import Adapter
from florilegium.adapters.http import Upstream
from florilegium.adapters.thesaurus.settings import ThesaurusSettings
from florilegium.adapters.thesaurus.source import DialogThesaurus
from florilegium.model.sources import Roles


def _build(settings: ThesaurusSettings, upstream: Upstream) -> Roles:
    thesaurus = DialogThesaurus(settings, upstream)
    return Roles(check=thesaurus.check, thesaurus=thesaurus)


ADAPTER = Adapter(ThesaurusSettings, _build)
