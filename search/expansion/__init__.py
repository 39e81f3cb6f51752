"""Query expansion with a thesaurus."""

from florilegium.search.expansion.query import ExpandedQuery, expand_query, expand_terms

__all__ = ["ExpandedQuery", "expand_query", "expand_terms"]
