"""The earlier import path of `florilegium.formats`, which programs may still use."""

from florilegium.formats import FileFormat, Problem, Reading, read_records, write_records

__all__ = ["FileFormat", "Problem", "Reading", "read_records", "write_records"]
