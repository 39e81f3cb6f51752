"""What Abbot's Solr schema leaves out of each field's index."""

from florilegium.adapters.boolean import STOP_WORDS
from florilegium.model.chants import clauses as c
from florilegium.model.chants.checking import matches_term
from florilegium.model.text import words

LATIN_FIELDS = ("full_text", "full_text_manuscript")
"""These are indexed without Latin stop words."""

ENGLISH_FIELDS = ("description", "summary", "notes", "indexing_notes")
"""These are indexed as English stems, without English stop words."""

_LATIN_STOP_WORDS = frozenset(
    words(
        "ab ac ad adhic aliqui aliquis an ante apud at atque aut autem cum cur de deinde dum ego enim ergo es est et "
        "etiam etsi ex fio haud hic iam idem igitur ille in infra inter interim ipse is ita magis modo mox nam ne nec "
        "necque neque nisi non nos o ob per possum post pro quae quam quare qui quia quicumque quidem quilibet quis "
        "quisnam quisquam quisque quisquis quo quoniam sed si sic sive sub sui sum super suus tam tamen trans tu tum "
        "ubi uel uero"
    )
)


def meets_latin_stop_word(clause: c.Leaf) -> bool:
    """Whether the clause holds a Latin stop word, or could match one."""
    if isinstance(clause, c.Pattern | c.Fuzzy | c.Range):
        return any(matches_term(clause, word) for word in _LATIN_STOP_WORDS)
    return isinstance(clause, c.Words) and not _LATIN_STOP_WORDS.isdisjoint(words(clause.text))


def indexed_words(tokens: list[str]) -> list[str]:
    """Those of the tokens that an English field's index holds under their stems."""
    return [token for token in tokens if token.isalnum() and token.isascii() and token not in STOP_WORDS]
