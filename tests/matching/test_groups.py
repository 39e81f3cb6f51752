import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from florilegium.model.matching import blocking_keys, cluster, groups, merge
from florilegium.model.matching.profile import Profile
from florilegium.model.matching.rules import compare
from support.works import TITLE, groups_of, paper

TITLES = [TITLE, TITLE[:50] + "…", f"[{TITLE}]", f"{TITLE} I", f"{TITLE} II", f"Erratum: {TITLE}", "Editorial", None]
papers = st.builds(
    paper,
    title=st.sampled_from([*TITLES, "Axon guidance", "Soil moisture predicts flowering time across alpine meadows"]),
    authors=st.sampled_from([(), ("Kaplan JM",), ("Lind P", "J. Kaplan"), ("Okafor C",)]),
    year=st.sampled_from([None, 2010, 2010, 2011]),
    doi=st.sampled_from([None, None, "10.5555/1", "10.5555/2"]),
    pmid=st.sampled_from([None, None, None, "1", "2"]),
    journal=st.sampled_from([None, "J Invent Biol", "Invented Letters"]),
    volume=st.sampled_from([None, "12"]),
    pages=st.sampled_from([None, "123-9", "123", "125-9", "1-7", "S4"]),
)
batches = st.lists(papers, min_size=6, max_size=14)


def connected_sets(records):
    found = []
    for record in records:
        keys = set(blocking_keys(record))
        touching = [each for each in found if each[0] & keys]
        found = [each for each in found if not each[0] & keys]
        found.append((keys.union(*(k for k, _ in touching)), [record, *(r for _, rs in touching for r in rs)]))
    return [members for _, members in found]


@given(batches, st.randoms(use_true_random=True))
def test_groups_depend_neither_on_order_nor_on_unconnected_records(records, chance):
    expected = groups_of(records)
    assert groups_of(chance.sample(records, len(records))) == expected
    assert set().union(*map(groups_of, connected_sets(records))) == expected
    for group in cluster(records):
        members = [records[at] for at in group]
        assert len({each.doi for each in members} - {None}) <= 1
        assert merge(members) == merge(members[::-1])


@given(papers, papers)
def test_a_verdict_is_symmetrical(a, b):
    assert compare(Profile(a), Profile(b)) == compare(Profile(b), Profile(a))


@given(st.lists(st.text(list("aeJK S019²٣.,-–:=?'[]()<>&#;\\\n\0βİß漢\u0301…")), min_size=5, max_size=5))
def test_any_text_can_be_matched(texts):
    title, name, journal, volume, pages = texts
    odd = paper(title, [name], journal=journal, volume=volume, pages=pages, doi="10.5555/1")
    records = [odd, paper(TITLE + title, [name], journal=journal), paper(doi="10.5555/1")]
    assert sorted(at for group in cluster(records) for at in group) == [0, 1, 2]
    assert len(merge(records).originals) == 3


@pytest.mark.parametrize(("title", "most"), [("Editorial", 1), (TITLE, 15)])
def test_many_records_of_one_title_are_not_all_compared(monkeypatch, title, most):
    calls = []
    monkeypatch.setattr(groups, "compare", lambda a, b: calls.append(1) or compare(a, b))
    records = [paper(title, volume=str(at // 50), pages=str(at % 50 + 1)) for at in range(1000)]
    records += [paper(title, volume="3", pages="7") for _ in range(99)]
    random.Random(0).shuffle(records)
    assert sorted(map(len, cluster(records))) == [1] * 999 + [100]
    assert len(calls) <= most * len(records)


def test_many_descriptions_of_one_work_cost_linear_time(monkeypatch):
    compared = []
    monkeypatch.setattr(groups, "compare", lambda a, b: compared.append(None) or compare(a, b))
    copies = [paper(authors=("Kaplan JM", "Lind P", f"Other{n} A")) for n in range(300)]
    found = cluster([*copies, paper(doi="10.5555/1"), paper(doi="10.5555/2")])
    assert sorted(map(len, found)) == [1, 301]
    assert len(compared) < 20 * len(copies)
