"""Gateways with a thesaurus, and invented MeSH files."""

from urllib.parse import unquote
from xml.sax.saxutils import escape

from florilegium.model.query.parser import parse_query
from florilegium.model.query.tree import Operator
from florilegium.model.thesaurus import Expansion
from florilegium.resolvers.expansion import expanded_query


def remote(sandbox, **settings):
    """The `[sources]` table for the stand-in alone, uncached, so that every look-up shows as a call."""
    return {"thesaurus": sandbox.sources()["thesaurus"] | {"cache_ttl": 0, "retries": 0, "timeout": 60} | settings}


def asked(sandbox):
    """The stand-in's calls but for discovery, as "term/Blood"."""
    paths = [call.path.partition("/thesaurus/")[2] for call in sandbox.calls("thesaurus")]
    return [unquote(path.partition("/")[2]) for path in paths if not path.startswith("fordatabases")]


async def expanded(gateway, text, mode="SYNONYMS", operator="AND"):
    tree = parse_query(text, Operator[operator]).tree
    return await expanded_query(gateway.context(), tree, text, Expansion[mode])


def descriptor_xml(number, heading, trees=(), concepts=((),), extra=""):
    """The first of `concepts`, each a list of terms, is the preferred one."""
    written = "".join(
        f'<Concept PreferredConceptYN="{"N" if place else "Y"}"><ScopeNote>Invented note {place}.\n </ScopeNote>'
        f"<TermList>{''.join(f'<Term><String>{escape(term)}</String></Term>' for term in terms)}</TermList></Concept>"
        for place, terms in reversed(list(enumerate(concepts)))
    )
    return (
        f"<DescriptorRecord>{extra}<DescriptorUI>D{number:06}</DescriptorUI>"
        f"<DescriptorName><String>{escape(heading)}</String></DescriptorName>"
        f"<TreeNumberList>{''.join(f'<TreeNumber>{tree}</TreeNumber>' for tree in trees)}</TreeNumberList>"
        f"<ConceptList>{written}</ConceptList></DescriptorRecord>\n"
    )


def mesh_xml(*records):
    return (
        '<?xml version="1.0"?>\n<!DOCTYPE DescriptorRecordSet SYSTEM "descriptors.dtd">\n'
        f"<DescriptorRecordSet>\n{''.join(records)}</DescriptorRecordSet>\n"
    )
