"""How sure a source is of a value."""

from enum import Enum


class Confidence(Enum):
    """How sure a source is of a value, from least to most."""

    TODO = "TODO"
    FOUND = "FOUND"
    CONFIDENT = "CONFIDENT"
    SURE = "SURE"
