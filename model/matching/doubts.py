"""Pairs of records that are too close to call, and the reason that a person is given for each."""

from collections.abc import Sequence
from typing import NamedTuple

from florilegium.model.matching.evidence import MATCH, Evidence, Pair
from florilegium.model.matching.profile import Profile
from florilegium.model.matching.rules import Strength, Verdict
from florilegium.model.records import Record

_CLOSE_CALL = MATCH - 3  # points; as many as are left when all agrees but the pages
_SAME_TITLE = 5  # the fewest points that the same title earns
_PLURALS = {"title": "titles", "year": "years", "journal": "journals", "volume": "volumes", "issue": "issues"}
_KEPT_APART = "They were kept apart by a conflict with another of their records, or by an earlier release's rules."


class PossibleDuplicate(NamedTuple):
    """Two works that may be one, for a person to join or dismiss."""

    documents: Sequence[Record]
    reason: str


def is_close(verdict: Verdict) -> bool:
    """Whether two records match, or nearly do. Records that a veto keeps apart do neither."""
    evidence = verdict.evidence
    return verdict.strength > Strength.UNDECIDED or (evidence is not None and sum(evidence) >= _CLOSE_CALL)


def doubt(a: Profile, b: Profile, verdict: Verdict) -> str | None:
    """Say why two records that are in different works may be of one, or return None if they are clearly distinct."""
    evidence = verdict.evidence
    if verdict.strength is Strength.IDENTIFIER:
        return f"They have the same {verdict.agreed[0].upper()}. {_KEPT_APART}"
    if verdict.strength > Strength.UNDECIDED:
        return f"They agree in {_listed(verdict.agreed)}. {_KEPT_APART}"
    if evidence is None or not is_close(verdict) or (evidence.issue < 0 and Pair(a, b, None).may_be_column):
        return None
    return _reason(evidence)


def _reason(evidence: Evidence) -> str:
    points = evidence._asdict()
    similar = 0 < evidence.title < _SAME_TITLE
    agreeing = [field for field, earned in points.items() if earned > 0 and not (similar and field == "title")]
    differing = [_PLURALS.get(field, field) for field, earned in points.items() if earned < 0]
    problems = ["the titles are only similar"] if similar else []
    problems += [f"the {_listed(differing)} differ"] if differing else []
    return f"They agree in {_listed(agreeing)}, but {_listed(problems or ['too little else is known'])}."


def _listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)
