import asyncio
import json

from florilegium.library.library import Library
from florilegium.model.documents import SearchRequest
from florilegium.model.facets import FacetFilter, FacetValue
from florilegium.model.query.tree import Everything, Phrase
from florilegium.model.records import WorkType
from support.library import found, paper, search, store

# The records are invented.
NBIB = """PMID- 99000001
TI  - Tides and the sleep of invented crabs.
DP  - 2020
FAU - O'Connor, Robert E
PT  - Retracted Publication
RIN - J Tides. 2021;4:1. PMID: 99000002
SO  - J Tides. 2020.
"""
RIS = "TY  - JOUR\nID  - x\nTI  - Tides and the sleep of invented crabs\nAU  - O'Connor, R.\nPY  - 2020\nER  - \n"


async def test_a_released_library_gains_retractions_author_keys_and_facets(released, library_settings, tmp_path):
    settings = "".join(f"{name} = {json.dumps(str(value))}\n" for name, value in library_settings.items())
    files = {"library.toml": f"[library]\n{settings}", "a.nbib": NBIB, "b.ris": RIS}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    await asyncio.to_thread(released, "import", "--config", *(tmp_path / name for name in files))

    library = await Library.open(**library_settings)
    try:
        [work] = await search(library, Phrase("O'Connor RE", "author"))
        assert (work.retracted, [notice.pmid for notice in work.notices]) == (True, ["99000002"])
        articles = library.documents.plan(SearchRequest(Everything(), filter=FacetFilter((WorkType.ARTICLE,))))
        assert (await library.documents.facets(articles)).years == [FacetValue(2020, 1)]
        await store(library, paper("y", work.title, authors=["O'Connor RE"], year=2020))
        assert len(await found(library)) == 1
    finally:
        await library.close()
