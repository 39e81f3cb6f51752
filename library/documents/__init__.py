"""The library's papers: records as they were imported, merged into works, and searched."""

from florilegium.library.documents.store import DocumentStore
from florilegium.library.documents.writing import Change, Stored

__all__ = ["Change", "DocumentStore", "Stored"]
