"""A reader for each format. It yields entries, and leaves the parsing of values to `assembly`."""
