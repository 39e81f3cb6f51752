"""What only Textpresso is asked and tells."""

from msgspec import Struct


class TextpressoOptions(Struct, frozen=True):
    pass


class TextpressoDetails(Struct, frozen=True, omit_defaults=True, gc=False):
    pass
