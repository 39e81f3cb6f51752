"""Deduplication: which records describe one work, and the merged record that they make."""

from florilegium.model.matching.fields import merge
from florilegium.model.matching.groups import cluster
from florilegium.model.matching.keys import blocking_keys

__all__ = ["blocking_keys", "cluster", "merge"]
