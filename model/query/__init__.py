"""The one query language: its tree, parser and meaning."""
