"""The earlier import path of the options in an import request, which adapters may still use."""

from florilegium.model.extensions.importer import ImporterFilter, ImporterOptions

__all__ = ["ImporterFilter", "ImporterOptions"]
