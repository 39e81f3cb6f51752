"""The thesaurus routes of the ProQuest Dialog API."""

from florilegium.adapters.base import adapter_of
from florilegium.adapters.thesaurus.client import DialogClient
from florilegium.adapters.thesaurus.settings import DialogSettings
from florilegium.adapters.thesaurus.source import DialogThesaurus

ADAPTER = adapter_of(DialogSettings, DialogClient, thesaurus=DialogThesaurus)
