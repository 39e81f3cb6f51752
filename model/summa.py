"""What only Summa is asked and tells."""

from msgspec import Struct


class SummaOptions(Struct, frozen=True):
    pass


class SummaDetails(Struct, frozen=True, omit_defaults=True, gc=False):
    pass
