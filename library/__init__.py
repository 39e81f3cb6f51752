"""The gateway's own store, its file formats and its import runs."""
