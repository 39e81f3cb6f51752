"""English words that say too little, on their own, to name a heading."""

import re

from florilegium.model.english import FUNCTION_WORDS

# Function words that also open terms, as in "in vitro" and "near drowning".
_OPENING = "after all down in least less near no off one only out over same up very"

# Words that are thesaurus terms in one sense, and that prose uses mostly in another: as a verb or adjective, or to
# frame a question. Picked from the one-word terms of MeSH that are frequent in English; the picking is model-labelled.
_EVERYDAY = """
abstract account accounting achievement address affect aged aid analysis arc arm art association attention back base
bath bay bear behavior bill book cap case cat catalog character chart cold collection comment comparison complication
condition congress contract control crown culture current date development drawing drive effect efficiency element
essay evaluation evidence face fall falling fast feedback fit fly form foundation function goal growth guide hand head
history hope id index individual intention interview lead lecture letter life light line long maintenance map mask mass
matter mean measure medium method methodology minor model motion name nature need news note observation organization
outline overall paper patient people person pet phrase pilot population power practice problem procedure process
program publication reading record regulation report research respect rest result review role rose running sad sample
scale second set sign solution sound spring stem strike study suggestion supply support survey suspension table tear
technique test thinking time tip touch trust type understanding use value view white wind work writing
"""

OPENERS = frozenset(_OPENING.split())
_EVERYDAY_WORDS = frozenset(_EVERYDAY.split())
_NUMBER_ENDING = re.compile(r"(?<=...)(ies|y|sis|[es]+)$")


def strip_plural(word: str) -> str:
    """Reduce a word and its regular plural to one form: therapy and therapies, virus and viruses."""
    return _NUMBER_ENDING.sub("", word)


def is_everyday(word: str) -> bool:
    """Whether a word, given in lower case, is too common in ordinary prose to name a heading."""
    singulars = (word, word.removesuffix("s"), word.replace("ies", "y"), word.replace("sses", "ss"))
    return word in FUNCTION_WORDS or not _EVERYDAY_WORDS.isdisjoint(singulars)
