"""A reader for each format. It yields entries and faults, and leaves the meaning of values to `assembly`."""
