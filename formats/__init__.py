"""Reference files, read and written as streams."""

from florilegium.formats.detection import FileFormat
from florilegium.formats.reading import Problem, Reading, read_records
from florilegium.formats.writers import write_records

__all__ = ["FileFormat", "Problem", "Reading", "read_records", "write_records"]
