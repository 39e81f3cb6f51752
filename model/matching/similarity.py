"""The similarity of two titles. They are compared by word: "in men" and "in women" differ little by letter."""

import re
from collections.abc import Iterator
from enum import IntEnum
from operator import add

from rapidfuzz.distance import OSA, Indel

from florilegium.model.matching.titles import GREEK_NAME, Title, bracketed_words, is_label, names_own_section

_Words = tuple[str, ...]
_STOP_WORDS = frozenset({"a", "an", "the", "of", "and", "in", "on", "for", "to", "s", "vs", "versus"})
_GREEK = re.compile(f"{GREEK_NAME.pattern}|^(?:mu|nu|pi|xi|eta|rho|tau|phi|chi|psi|iota)$")
_LABEL = re.compile(rf"\d+[a-z]?|[a-z]|{GREEK_NAME.pattern}")
_DIGRAPH = re.compile("[ao](?=e)")
_OPPOSING = re.compile("^(?:hyper|hypo|micro|macro|inter|intra|pre|post|endo|exo|in|un)")
_NOT_DIGITS = re.compile(r"\D+")
_MAX_WORDS = 80  # words compared
_SHORTEST_CUT = 30  # letters
_FIELD_WIDTH = 120  # letters; a title this long may have been cut by a database without a sign


class Similarity(IntEnum):
    """How similar two titles are, from the least to the most."""

    DISTINCT = 0  # told apart on purpose: Part I and Part II, an article and its erratum
    UNLIKE = 1
    REWORDED = 2  # half of the words are shared
    CONTRASTED = 3  # the same but for a word or two put in the place of others
    CONTAINED = 4  # one has more words
    CLOSE = 5  # one adds a label, a subtitle or a bracket, or has words that look like the other's garbled
    SAME = 6  # but for spelling, small words, a lost Greek letter or a cut ending


def _differences(a: _Words, b: _Words) -> Iterator[tuple[_Words, _Words, bool]]:
    """Yield each run of words in which the two titles differ, and whether it is at their end."""
    at_a = at_b = 0
    for block in Indel.opcodes(a, b).as_matching_blocks():
        if block.a > at_a or block.b > at_b:
            yield a[at_a : block.a], b[at_b : block.b], block.size == 0
        at_a, at_b = block.a + block.size, block.b + block.size


def _joined_as_in(ours: _Words, theirs: _Words) -> _Words:
    """Join two words wherever the other title has them as one, as "p16(INK4a)" is written "p16INK4a"."""
    wanted = set(theirs).difference(ours)
    if wanted.isdisjoint(map(add, ours, ours[1:])):
        return ours
    joined: list[str] = []
    for word in ours:
        if joined and joined[-1] + word in wanted:
            joined[-1] += word
        else:
            joined.append(word)
    return tuple(joined)


def _misspelt(a: str, b: str) -> bool:
    a, b = _DIGRAPH.sub("", a), _DIGRAPH.sub("", b)
    if a == b or (min(len(a), len(b)) > 2 and (a == b + "s" or b == a + "s")):
        return True
    # Opposites differ at the start (micro, macro; hyper, hypo), and names of genes and drugs in a figure.
    if min(len(a), len(b)) < 5 or a[:2] != b[:2] or _NOT_DIGITS.sub("", a) != _NOT_DIGITS.sub("", b):
        return False
    return OSA.distance(a, b) <= (2 if min(len(a), len(b)) >= 9 and a[:5] == b[:5] else 1)


def _garbled(a: _Words, b: _Words) -> bool:
    x, y = "".join(a), "".join(b)
    same_figures = _NOT_DIGITS.sub("", x) == _NOT_DIGITS.sub("", y)
    opposed = _OPPOSING.findall(x) != _OPPOSING.findall(y)
    if not same_figures or opposed or x[:1] != y[:1]:
        return False
    return Indel.normalized_similarity(x, y) >= 0.75 or _is_acronym(a, b) or _is_acronym(b, a)


def _is_acronym(short: _Words, long: _Words) -> bool:
    """Whether one word is made of the others' initials, as "AML" is of "acute myeloid leukemia"."""
    initials = "".join(word[0] for word in long if word not in _STOP_WORDS)
    return len(short) == 1 and len(initials) > 1 and short[0] == initials


def _latin(words: _Words) -> str:
    """Join the words with each Greek letter as a Latin one, since "NF-kB" is typed for "NF-κB"."""
    return GREEK_NAME.sub(lambda name: name[0][0], "".join(words))


def _same_words(a: _Words, b: _Words) -> bool:
    if "".join(a) == "".join(b) or _STOP_WORDS.issuperset(a + b):
        return True
    bare_a, bare_b = ("".join(_GREEK.sub("", word) for word in side) for side in (a, b))
    if bare_a == "".join(b) or bare_b == "".join(a):
        return True
    if bare_a == bare_b:
        return False
    if _latin(a) == "".join(b) or _latin(b) == "".join(a):
        return True
    a, b = (tuple(word for word in side if word not in _STOP_WORDS) for side in (a, b))
    if a and b and len(a) == len(b):
        return all(map(_misspelt, a, b))
    return bool(a and b) and _misspelt("".join(a), "".join(b))


def _changes(a: _Words, b: _Words) -> list[tuple[_Words, _Words, bool]]:
    """The differences that are more than spelling."""
    return [change for change in _differences(a, b) if not _same_words(change[0], change[1])]


def _is_cut(short: Title, long: Title) -> bool:
    if len(short.letters) < _SHORTEST_CUT or short.parts != long.parts or short.letters[-1].isdigit():
        return False
    mid_word = len(short.words) <= len(long.words) and long.words[len(short.words) - 1] != short.words[-1]
    return short.cut or mid_word or len(short.letters) >= _FIELD_WIDTH


def _share_half(a: _Words, b: _Words) -> bool:
    roots_a, roots_b = ({word[:5] for word in side if word not in _STOP_WORDS} for side in (a, b))
    return 2 * len(roots_a & roots_b) >= max(min(len(roots_a), len(roots_b)), 3)


def _label_before(short: Title, long: Title, change: tuple[_Words, _Words, bool]) -> _Words | None:
    """The words of the first difference, if they are a label that only the longer title has."""
    missing, added, _ = change
    return added if not missing and long.words[: len(added)] == added and is_label(long, added) else None


def _is_aside(x: _Words, y: _Words, short: Title, long: Title) -> bool:
    """Whether words that only one title has stand in brackets there, as "(NSCLC)" does."""
    return not (x and y) and bracketed_words(short if x else long).issuperset(x + y)


def title_similarity(a: Title, b: Title) -> Similarity:
    """How similar two titles are. The answer is the same with `a` and `b` exchanged."""
    if a.notice != b.notice or (a.parts and b.parts and a.parts != b.parts):
        return Similarity.DISTINCT
    if a.letters == b.letters:
        return Similarity.SAME
    # A fixed order, since an alignment is not symmetrical.
    short, long = sorted((a, b), key=lambda title: (len(title.letters), title.letters))
    ours, theirs = short.words[:_MAX_WORDS], long.words[:_MAX_WORDS]
    changes = _changes(ours, theirs)
    if changes and (joined := (_joined_as_in(ours, theirs), _joined_as_in(theirs, ours))) != (ours, theirs):
        changes = min(_changes(*joined), changes, key=len)
    if not changes and len(long.words) <= _MAX_WORDS:
        return Similarity.SAME
    swaps = [(x, y) for x, y, _ in changes if x and y]
    if any(all(map(_LABEL.fullmatch, x + y)) for x, y in swaps) and len(changes) <= 2:
        return Similarity.DISTINCT
    if long.letters.startswith(short.letters):
        return Similarity.SAME if _is_cut(short, long) else Similarity.CLOSE
    if changes and (label := _label_before(short, long, changes[0])):
        if len(changes) == 1 and names_own_section(label):
            return Similarity.SAME
        changes = changes[1:]
        if not changes:
            return Similarity.CLOSE
    if changes and all(_garbled(x, y) or (last and not x) or _is_aside(x, y, short, long) for x, y, last in changes):
        return Similarity.CLOSE
    if not _share_half(short.words, long.words):
        return Similarity.UNLIKE
    if all(_STOP_WORDS.issuperset(x) for x, _, _ in changes):
        return Similarity.CONTAINED
    if len(changes) == 1 and max(map(len, changes[0][:2])) <= 2:
        return Similarity.CONTRASTED
    return Similarity.REWORDED
