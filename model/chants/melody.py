"""Melodies in Volpiano, as searching compares them."""

import re
from itertools import pairwise

_SCALE = "89abcdefghjklmnopqrs"  # there is no note i: that letter is a flat sign
_PLAIN = str.maketrans("()ABCDEFGHJKLMNOPQRS", _SCALE)  # liquescent notes count as plain ones
_NOT_A_NOTE = re.compile(f"[^{_SCALE}]")
_STEPS = "012345678abcdefghijklmnopqrstuvwxyz"  # one character for each interval, with unison in the middle
_WIDEST = len(_STEPS) // 2


def notes_of(volpiano: str) -> str:
    """The pitches alone, without clefs, spacing, barlines, breaks and accidentals."""
    return _NOT_A_NOTE.sub("", volpiano.translate(_PLAIN))


def steps_of(notes: str) -> str:
    """The intervals in staff steps, which every transposition of a melody shares."""
    leaps = (after - before for before, after in pairwise(map(_SCALE.index, notes)))
    return "".join(_STEPS[_WIDEST + max(-_WIDEST, min(_WIDEST, leap))] for leap in leaps)


def transpositions(notes: str) -> list[str]:
    """The melody at every height that Volpiano can write."""
    heights = [_SCALE.index(note) for note in notes]
    shifts = range(-min(heights), len(_SCALE) - max(heights))
    return ["".join(_SCALE[height + shift] for height in heights) for shift in shifts]
