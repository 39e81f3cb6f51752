"""English words that hold a sentence together, and say nothing of its subject."""

_FUNCTION = """
a about above across after again against all almost along also although always am among an and another any are around
as at be because been before being below beside between beyond both but by can cannot could did do does doing done down
during each either else ever every few for from further had has have having he her here hers him his how however i if
in into is it its just least less let many may me might more most much must my near neither never no nor not now of off
often on once one only onto or other others our out over own per rather same shall she should since so some such than
that the their them then there these they this those though through thus to too toward towards under until up upon us
versus very via vs was we were what when where whether which while who whom whose why will with within without would yet
you your
"""

FUNCTION_WORDS = frozenset(_FUNCTION.split())
# Fewer, since a query may mean the others: Down syndrome, near drowning, US hospitals.
_STOP = """
a about an and any are as at be been between by can could did do does for from has have how if in into is it its not of
on or should than that the their there these this to was were what when where which who why with would
"""
_STOP_WORDS = frozenset(_STOP.split())


def is_stop_word(typed: str) -> bool:
    """Whether ranking should pass over a word of a query. Capitals make a name of a common word: WHO, vitamin A."""
    return typed.lower() in _STOP_WORDS and not typed.isupper()
