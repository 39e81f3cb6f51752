"""What only a publication importer is asked and tells."""

from msgspec import Struct


class ImporterOptions(Struct, frozen=True):
    pass


class ImporterDetails(Struct, frozen=True, omit_defaults=True, gc=False):
    pass
