"""The library's thesaurus: MeSH, built in or loaded from NLM's files."""

from florilegium.library.mesh.thesaurus import MeshThesaurus

__all__ = ["MeshThesaurus"]
