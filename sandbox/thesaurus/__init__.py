"""A stand-in for the thesaurus routes of the ProQuest Dialog API."""

from florilegium.sandbox.thesaurus.app import TOKEN, build_app

__all__ = ["TOKEN", "build_app"]
