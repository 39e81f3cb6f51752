"""Reference files, read and written as streams."""
