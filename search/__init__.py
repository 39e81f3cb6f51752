"""Federated search: expansion, fan-out, ranking and paging."""
