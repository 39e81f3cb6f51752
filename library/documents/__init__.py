"""The library's papers: records as they were imported, merged into works, and searched."""

from florilegium.library.documents.store import Change, DocumentStore, Stored

__all__ = ["Change", "DocumentStore", "Stored"]
