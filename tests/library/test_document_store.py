import random
from itertools import product

import pytest
from msgspec.structs import replace
from sqlalchemy import select, text

from florilegium.library.documents import Change, keys
from florilegium.library.documents.tables import records
from florilegium.library.library import Library
from florilegium.model import matching
from florilegium.model.confidence import Confidence
from florilegium.model.documents import WantedParts
from florilegium.model.extensions.importer import ImporterDetails, ImporterPerson, InlineFile
from florilegium.model.matching import cluster
from florilegium.model.matching import groups as matching_groups
from florilegium.model.matching.versions import current_records
from florilegium.model.query.tree import Identifier, Phrase, Term
from support.library import as_given, found, paper, search, store

TITLE = "Dynamin recycles synaptic vesicles in motor neurons of the worm"
SAME = {"authors": ["Ada Example"], "year": 2019, "journal": "Worm Biology"}


async def groups(library):
    return sorted(sorted({record.source_id for record in work.records}) for work in await search(library))


async def test_storing_tells_what_became_of_each_record(library):
    one, two = paper(1, "First", source="pub"), paper(2, "Second", source="pub")
    first = await store(library, one, two, one)
    again = await store(library, replace(one, score=3.0), replace(two, title="Other"))
    assert [each.change for each in first] == [Change.ADDED, Change.ADDED, Change.UNCHANGED]
    assert again == [(first[0].key, Change.UNCHANGED), (first[1].key, Change.CHANGED)]
    assert (await found(library, Term("second")), await found(library, Term("other"))) == ([], ["2"])


async def test_a_work_is_the_librarys_and_keeps_its_record_whole(library):
    record = paper("x:1", TITLE, source="pub", notes=("n",), extras=(("ris:U1", "u"),), **SAME)
    await store(library, record)
    [work] = await search(library)
    assert (work.source, work.title, as_given(work)) == ("library", TITLE, [record])
    assert await library.documents.get(work.source_id, WantedParts()) == work
    assert await library.documents.get("pub:2", WantedParts()) is None
    assert await library.documents.get("\x00:\x00", WantedParts()) is None


async def test_two_files_may_give_one_id_to_different_works(library):
    one, other = paper(1, TITLE, year=2019), paper(1, "Platelets at the start of a clot", year=2020)
    await store(library, one)
    await store(library, other)
    assert {each.change for each in await store(library, other, one)} == {Change.UNCHANGED}
    assert [work.title for work in await search(library)] == [one.title, other.title]


async def test_awkward_records_are_stored_and_found(library):
    rng = random.Random(0)
    noise = " ".join(f"{rng.getrandbits(200):x}" for _ in range(25_000))
    await store(
        library,
        paper("nul\x00", "needle \x00 one", year=-(10**12), date="x-y"),
        paper(noise[:9000], "needle \ud800 two", year=10**12, date="1000000000000-99-²"),
        paper("big", "needle " + "z" * 5000, abstract=noise, authors=[f"Given{n} Family{n}" for n in range(3000)]),
    )
    works = await search(library, Term("needle"))
    assert len(works) == 3
    assert all([await library.documents.get(work.source_id, WantedParts()) for work in works])
    assert await found(library, Phrase("Family2999 Given2999", "author")) == ["big"]


async def test_addresses_and_files_come_out_only_when_wanted(library):
    def private(name, data):
        person, file = ImporterPerson(Confidence.SURE, email=f"{name}@example.org"), InlineFile("f.pdf", data=data)
        return paper(
            name, TITLE, source="pub", doi="10.5555/1", importer=ImporterDetails(persons=(person,), files=(file,))
        )

    await store(library, private("a", "OLDBYTES"))
    await store(library, private("b", "NEWBYTES"))
    stored = await store(library, private("a", "NEWBYTES"), private("b", "NEWBYTES"))
    assert [each.change for each in stored] == [Change.CHANGED, Change.UNCHANGED]
    for emails, files in product([False, True], repeat=2):
        wants = WantedParts(emails=emails, files=files)
        for work in [*await search(library, Term("worm"), wants=wants), await library.documents.get("pub:b", wants)]:
            counts = [repr(work).count(part) for part in ("@example.org", "NEWBYTES", "OLDBYTES", "f.pdf")]
            assert counts == [4 * emails, 3 * files, files, 4]  # in the work, and in each version of its records
    searched = "SELECT body FROM records UNION ALL SELECT body FROM merged_works"
    assert b"BYTES" not in b"".join(await library.db.read(lambda c: c.scalars(text(searched)).all()))


async def test_ids_outlive_merges(library):
    await store(library, paper("z", TITLE, doi="10.5555/1", source="pub"), paper("y", "Dynamin", pmid="5"))
    handed_out = [work.source_id for work in await search(library)]
    await store(library, paper("a", "Dynamin", doi="10.5555/1", pmid="5", abstract="Endocytosis.", **SAME))
    [work] = await search(library)
    assert (len(handed_out), len(work.records), work.abstract) == (2, 3, "Endocytosis.")
    assert [await library.documents.get(name, WantedParts()) for name in handed_out] == [work, work]
    assert await library.documents.find(Identifier("pmid", "5"), WantedParts()) == [work]


async def test_a_corrected_record_leaves_its_work(library):
    await store(library, *(paper(n, TITLE, source="pub", doi="10.5555/1") for n in "abc"))
    await store(library, paper("a", "Platelets at the start of a clot", source="pub", doi="10.5555/2"))
    assert await groups(library) == [["a"], ["b", "c"]]
    assert await found(library, Term("dynamin")) == ["b"]


async def test_any_order_of_imports_and_changes_gives_the_groups_of_the_whole(library):
    rng = random.Random(4)

    def tangled(name, topic):
        """Few values for each field, so that records chain together and conflict."""
        return paper(
            name,
            f"{topic} {rng.choice([TITLE, TITLE, TITLE + ' and fly', 'platelets and plasma at the start of a clot'])}",
            source="pub",
            doi=rng.choice([None, None, f"10.5555/{topic}1", f"10.5555/{topic}2"]),
            pmid=rng.choice([None, None, str(len(topic) * 10), str(len(topic) * 10 + 1)]),
            authors=[f"Ada {topic}"],
            year=2019,
        )

    topics = ["Alpha", "Second", "Another", "Fourthly"]
    given = set()
    for _ in range(25):
        batch = [tangled(f"{topic}{rng.randrange(9)}", topic) for topic in rng.choices(topics, k=rng.randint(1, 6))]
        await store(library, *batch)
        whole = [record for work in await search(library) for record in current_records(work)]
        given |= {record.source_id for record in batch}
        assert sorted(record.source_id for record in whole) == sorted(given)
        assert await groups(library) == sorted(sorted(whole[at].source_id for at in each) for each in cluster(whole))
    assert 4 < len(await groups(library)) < len(given)


async def test_groups_stay_those_of_the_whole_while_blocks_become_oversized_and_shrink_again(library, monkeypatch):
    for module in (keys, matching_groups):
        monkeypatch.setattr(module, "MAX_PARTIAL_BLOCK", 3)
    rng, given = random.Random(1), set()
    for _ in range(40):
        batch = [
            paper(
                rng.randrange(14),
                rng.choice(
                    [TITLE, TITLE.replace("o", "oo", 1), f"{TITLE}s", "Editorial", "Plasma at the start of a clot"]
                ),
                source="pub",
                doi=rng.choice([None, None, f"10.5555/{rng.randrange(9)}"]),
                authors=[rng.choice(["Ada Lind", "Bo Okafor"])],
                year=2019,
                journal="Clots",
                volume="3",
                pages=rng.choice([None, "11-19", "21-29", "31-39"]),
            )
            for _ in range(rng.randint(1, 3))
        ]
        await store(library, *batch)
        whole = [record for work in await search(library) for record in current_records(work)]
        given |= {record.source_id for record in batch}
        assert sorted(record.source_id for record in whole) == sorted(given)
        assert await groups(library) == sorted(sorted(whole[at].source_id for at in each) for each in cluster(whole))


@pytest.mark.parametrize(
    "facts",
    [
        lambda n: {"title": f"Study {n} of protein folding in the nematode"},
        lambda n: {"title": f"Scientific opinion on the substantiation of health claims related to food number {n}"},
        lambda n: {"title": TITLE, "doi": f"10.5555/{n}"},
        lambda n: {"title": f"{n} ways to fold a protein", "volume": "1", "pages": "1-9"},
    ],
)
async def test_a_record_is_not_matched_with_all_of_its_series_and_still_finds_its_copy(library, monkeypatch, facts):
    def numbered(name, n):
        fields = facts(n)
        return paper(name, fields.pop("title"), authors=["Ada Lind"], year=2019, journal="Folds", **fields)

    await store(library, *(numbered(n, n) for n in range(60)))
    sizes = []
    monkeypatch.setattr(
        matching, "cluster", lambda held, *rest, **named: sizes.append(len(held)) or cluster(held, *rest, **named)
    )
    await store(library, numbered("new", 60), numbered("copy", 7))
    assert set(sizes) == {2}
    assert [each for each in await groups(library) if len(each) > 1] == [["7", "copy"]]


async def test_the_works_of_some_records_are_listed_once_each(library):
    stored = await store(library, *(paper(n, TITLE, doi=f"10.5555/{n // 2}") for n in range(8)))
    keys = select(records.c.id).where(records.c.id.in_([each.key for each in stored[1:6]]))

    def read(connection):
        first = library.documents.works_of(connection, keys, limit=2, wants=WantedParts())
        rest = library.documents.works_of(connection, keys, after=first[-1][0], limit=2, wants=WantedParts())
        return [work.doi[-1] for _, work in first + rest], library.documents.count_works_of(connection, keys)

    assert await library.db.read(read) == (["0", "1", "2"], 3)


async def test_another_process_sees_an_import_at_once(library, library_settings):
    other = await Library.open(**library_settings)
    assert await found(other, Term("dynamin")) == []
    assert other.documents.capabilities.empty is not other.db.postgres
    await store(library, paper(1, TITLE))
    assert not other.documents.capabilities.empty
    assert await found(other, Term("dynamin")) == ["1"]
    await other.close()


async def test_samples_follow_the_setting_until_they_are_removed(library_settings):
    async def papers_when(samples, action=None):
        library = await Library.open(**library_settings, samples=samples)
        if action:
            await action(library)
        works = await search(library)
        assert [await library.documents.get(work.source_id, WantedParts()) for work in works[:1]] == works[:1]
        await library.close()
        return works

    samples = await papers_when(True)
    assert len(samples) >= 12
    assert all(work.sample and work.doi.startswith("10.5555/") for work in samples)
    twin = replace(as_given(samples[0])[0], sample=False)
    assert len(await papers_when(True, lambda library: store(library, twin))) == len(samples) + 1
    assert [as_given(work) for work in await papers_when(False)] == [[twin]]
    assert len(await papers_when(True)) == len(samples) + 1
    assert len(await papers_when(True, Library.remove_samples)) == len(await papers_when(True)) == 1
