"""Reference files, read and written as streams."""

from florilegium.library.formats.detection import FileFormat
from florilegium.library.formats.reading import Problem, Reading, read_records
from florilegium.library.formats.writers import write_records

__all__ = ["FileFormat", "Problem", "Reading", "read_records", "write_records"]
