"""What the columns of a table mean, as told from its whole header."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from florilegium.formats.entries import Entry, FieldMap, Target, targets
from florilegium.formats.readers.columns import column_key, column_target, read_citation
from florilegium.formats.readers.ovid import OVID
from florilegium.formats.readers.ris_tags import RIS, RIS_TARGETS, read_custom_fields
from florilegium.formats.readers.tagged import REFWORKS_TAGS
from florilegium.formats.readers.wos import WOS, read_wos_fallbacks

_MINOR_COLUMNS = frozenset(("Source", "Citation", "Date Added", "Date Modified", "Access Date", "Create Date", "Rank"))
_RIS_COLUMNS = RIS_TARGETS | targets(authors="AU A1", editors="A2 ED", keywords="KW")
_REFWORKS_COLUMNS = _RIS_COLUMNS | {tag: _RIS_COLUMNS[ris] for tag, ris in REFWORKS_TAGS.items() if ris in _RIS_COLUMNS}
del _REFWORKS_COLUMNS["ED"]  # the edition
_AMBIGUOUS_TAGS = ("CT", "C1", "CA", "DA", "ED", "SP")  # They mean one thing in RIS, and another in Web of Science.
# ClinicalTrials.gov: the names in today's downloads, in those of its earlier site, and in its API.
_TRIAL_COLUMNS = targets(
    id="nctnumber nctid",
    title="studytitle title brieftitle officialtitle",
    abstract="briefsummary",
    date="startdate",
    early_date="firstposted firstreceived studyfirstpostdate",
    url="studyurl url",
    publisher="sponsor sponsorcollaborators leadsponsorname",
    keywords="conditions condition interventions",
)


class Layout(NamedTuple):
    """The meaning of one table's columns, and what is left to do once a row's cells are in an entry."""

    field_map: FieldMap
    finish: Callable[[Entry], object] = lambda entry: None


def is_column(name: str) -> bool:
    """Whether the name means something in any layout."""
    tag = name.upper()
    return bool(column_target(name) or tag in _REFWORKS_COLUMNS or WOS.target(tag) or OVID.target(tag))


def table_layout(header: list[str]) -> Layout:
    named = {target[0] for name in header if (target := column_target(name))}
    is_trials = not {"nctnumber", "nctid"}.isdisjoint(map(column_key, header))
    if is_trials and named.isdisjoint(("authors", "journal", "doi", "pmid")):  # and not papers about trials
        return Layout(FieldMap("csv", cache(_trial_target)), _finish_trial)
    tags = {name.upper() for name in header if len(name) in (2, 3) and (name.isupper() or not column_target(name))}
    # One or two short names in a table of other names are more likely a reviewer's initials.
    if tags.isdisjoint(("TI", "T1")) and sum(map(is_column, tags - {"ID", "DOI", "URL"})) < 3:
        return Layout(FieldMap("csv", column_target, _MINOR_COLUMNS))
    if not tags.isdisjoint(("ORN", "VN", "UI")):
        return Layout(_tag_map(OVID, OVID.target), _finish_ovid)
    if "RT" in tags:
        return Layout(_tag_map(RIS._replace(prefix="refworks"), _REFWORKS_COLUMNS.get), read_custom_fields)
    if tags.isdisjoint(("UT", "DE", "PT")) or "TY" in tags:
        return Layout(_tag_map(RIS, _RIS_COLUMNS.get, WOS.target), read_custom_fields)
    return Layout(_tag_map(WOS, WOS.target, _RIS_COLUMNS.get), read_wos_fallbacks)


def _tag_map(format: FieldMap, *lookups: Callable[[str], Target | None]) -> FieldMap:
    """Tools that turn tagged files into tables rename some tags and keep the others, so both kinds of name count."""

    @cache
    def target(name: str) -> Target | None:
        if not name.isupper() and (named := column_target(name)):
            return named
        for order, lookup in enumerate(lookups):
            if (found := lookup(name.upper())) and (order == 0 or name.upper() not in _AMBIGUOUS_TAGS):
                return found[0], found[1] + 100 * order
        return column_target(name)

    return format._replace(target=target)


def _finish_ovid(entry: Entry) -> None:
    values = dict(entry.fields)
    if "UI" in values and any(value.startswith("Ovid MEDLINE") for value in values.values()):
        entry.fallbacks["pmid"] = values["UI"]
    if "SO" in values:
        entry.fields.remove(("SO", values["SO"]))
        read_citation(entry, "SO", values["SO"])


def _trial_target(name: str) -> Target | None:
    return _TRIAL_COLUMNS.get(column_key(name)) or column_target(name)


def _finish_trial(entry: Entry) -> None:
    entry.fallbacks["kind"] = "trial registration"
    entry.is_registration = True
    for at, (name, value) in enumerate(entry.fields):
        if (target := entry.field_map.target(name)) and target[0] in ("keywords", "publisher"):
            entry.fields[at] = (name, value.replace("|", "; ") + ";" * (target[0] == "keywords"))
