"""Invented records for the tests of matching."""

from itertools import count, permutations

from florilegium.model.matching import cluster
from florilegium.model.records import Person, Record

TITLE = "Dynamin regulates synaptic vesicle recycling in the motor neurons of nematodes"
UNPLACED = {"volume": None, "pages": None}
BARE = {"journal": None, **UNPLACED}
_ids = count()


def paper(title=TITLE, authors=("Kaplan JM", "Müller A", "van der Berg T"), **fields):
    defaults = {"year": 2010, "journal": "Journal of Invented Biology", "volume": "12", "pages": "123-129"}
    defaults |= {"source": "a", "source_id": str(next(_ids))}
    people = tuple(Person(each) if isinstance(each, str) else each for each in authors)
    return Record(title=title, authors=people, **defaults | fields)


def groups_of(records):
    return {frozenset(records[at].source_id for at in group) for group in cluster(records)}


def works(*records):
    """How many works the records make, which must be the same ones in every order."""
    (groups,) = {frozenset(groups_of(order)) for order in permutations(records)}
    return len(groups)
