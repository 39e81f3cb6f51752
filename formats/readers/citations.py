"""A citation in one field, as Ovid, Embase and PubMed's table give it."""

import re

_MONTH = r"(?:(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}\.?|Spring|Summer|Fall|Autumn|Winter)"
_YEAR = r"(?:1[89]|20)\d\d"
_MONTHS = rf"{_MONTH}(?:[/-]{_MONTH})?"
_DATE = rf"(?P<date>(?:\d\d? )?(?:{_MONTHS} )?(?:\d\d?, )?{_YEAR}(?:(?: \d\d?)? {_MONTHS}(?: \d\d?(?:-\d\d?)?\b)?)?)"
_JOURNAL = r"(?P<journal>.+?)"
_VOLUME = r"(?P<volume>\d[\w-]{0,9}(?: (?:Suppl|Pt|Spec No)\.?(?: \w{1,3})?)?)"
_ISSUE = r"(?: ?\((?!pp |no pag)(?P<issue>(?:[^()]|\([^()]*\))+)\))?"
_PAGES = r"(?P<pages>[A-Za-z]{0,5}\d[\w-]*(?:\.e\d+)?)"
_FORMS = [
    re.compile(form)
    for form in (
        # A chapter in PsycINFO: "Doe, J [Ed]. (2012). Book. (pp. 11-31)."
        rf"[^()]*\((?P<date>{_YEAR})\)\. {_JOURNAL}\.? \(pp\. {_PAGES}\)",
        # A chapter in BIOSIS: "Doe, J [Editor]. Book.:371-397, 2004."
        rf"(?>(?:.*\[Ed[^\]]*\]\. )?){_JOURNAL}\.:{_PAGES}, {_DATE}",
        # PsycINFO: "Journal. Vol.43(5), Sep 2015, pp. 623-634."
        rf"{_JOURNAL}\. Vol[. ]+{_VOLUME}{_ISSUE},? ?{_DATE}(?:, (?:pp\. |ArtID )?{_PAGES})?",
        # Ovid's MEDLINE, "Journal. 63(2):10-9, 2020 Feb.", and its Embase, "Journal. 12 (2) (pp 101-109), 2019."
        rf"{_JOURNAL}\. (?:Conference: .*\. )?(?=[\d(:]){_VOLUME}?{_ISSUE}"
        rf"(?:(?::| ?\(pp ){_PAGES}[^,:]{{0,30}}| ?\(no pagination\))?(?:, [^,:]{{1,20}})??, {_DATE}",
        # Embase: "Journal (2020) 1:2 (3-4)."
        rf"{_JOURNAL} \((?P<date>{_YEAR})\)(?: (?P<volume>\w+)(?::(?P<issue>[\w-]+))?)?(?: \((?P<pages>[\w-]+)\))?",
        # Zoological Record, without a volume: "Journal. 2007 15 June; 433-441."
        rf"{_JOURNAL}\. {_DATE}; (?:(?P<pages>\d+-\d+)|\d+ ?pp)\.",
        # PubMed, "Journal. 2020 Feb;63(2):10-9.", and Journals@Ovid, "Journal June 2015;58(6):688-696"
        rf"{_JOURNAL}\.? {_DATE}(?:; ?|(?=:\w))(?=[\d(:]){_VOLUME}?{_ISSUE}(?:: ?{_PAGES})?",
        # Old MEDLINE: "Journal. 1974 Nov. 63(6). P 843-8."
        rf"{_JOURNAL}\. (?P<date>\d{{4}}[^.;]{{0,20}})[.;] ?{_VOLUME}{_ISSUE}(?:(?::|\. P ){_PAGES})?",
        # "Journal 12(1), Winter 2007: 7-14."
        rf"{_JOURNAL} {_VOLUME}{_ISSUE}, {_DATE}: {_PAGES}",
        # "Journal, 2013(1): 3-28."
        rf"{_JOURNAL}, {_DATE}{_ISSUE}: {_PAGES}",
        # Ahead of print: "Journal. 2020 Feb 3."
        rf"{_JOURNAL}\. {_DATE}(?:\.|$)",
        # Without a date: "Journal. 63(2):10-9"
        rf"{_JOURNAL}\. {_VOLUME}(?=[(:]| \(|\.?$){_ISSUE}(?:(?::|\. P ){_PAGES})?",
    )
]
_ARTICLE_NUMBER = re.compile(r"Article Number: (\S+?)\.?(?: |$)")
_DIGIT = re.compile(r"\d")
_FULL_DATE = re.compile(r"Date of Publication: ([^.]+)")
_LONGEST = 600  # characters that are looked at, since the patterns take quadratic time


def parse_citation(text: str) -> dict[str, str]:
    """The journal, date, volume, issue and pages that the text names, by target. Empty if it is no citation."""
    text = " ".join(text[:_LONGEST].split())
    if not _DIGIT.search(text):
        return {}
    found = next((found for form in _FORMS if (found := form.match(text))), None)
    if found is None:
        return {}
    parts = {name: value for name, value in found.groupdict().items() if value}
    if number := _ARTICLE_NUMBER.search(text):
        parts["article_number"] = number[1]
    if (date := _FULL_DATE.search(text)) and parts.get("date", "") in date[1]:
        parts["date"] = date[1]
    return parts
