"""A stand-in for the thesaurus routes of the ProQuest Dialog API."""

from florilegium.sandbox.thesaurus.app import build_app

__all__ = ["build_app"]
