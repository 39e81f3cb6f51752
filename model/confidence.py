"""How sure a source is of a value."""

from enum import Enum


class Confidence(Enum):
    """From least to most sure."""

    TODO = "TODO"
    FOUND = "FOUND"
    CONFIDENT = "CONFIDENT"
    SURE = "SURE"
