"""Prepared plans give what graphql-core's own executor gives, on the gateway's schema and the sandbox's sample."""

import json
from random import Random

import pytest
from graphql import get_introspection_query

from support.operations import OperationWriter

ARGUMENTS = {
    "search": ['(query: "dynamin", first: 3)', '(query: "elegans", first: 2, expand: SYNONYMS)'],
    "searchUpdates": ['(query: "dynamin", first: 2, sources: ["textpresso"])'],
    "document": ['(doi: "10.5555/sandbox.001")'],
    "thesaurusEntry": ['(term: "Face")', '(term: "Blood", thesaurus: "mesh")'],
    "thesaurusEntries": ['(query: "b", first: 2)'],
    "expandTerms": ['(terms: ["Face", "no such term"])'],
    "citation": ["(format: RIS)"],
    "chant": ['(id: "not an id")'],
    **{name: ["(first: 2)"] for name in ("chants", "manuscripts", "cantusSearch", "feasts", "concordances")},
}
TIMED = ("milliseconds",)
LONG = ("roots", "folios")


@pytest.fixture
async def gateways(make_gateway, sandbox):
    sources = {
        name: table for name, table in sandbox.sources().items() if name in ("textpresso", "thesaurus", "cantus")
    }
    limits = {"aliases": 10**6, "repeats": 10**9, "cost": 10**12}
    return [
        await make_gateway(sources=sources, limits=limits, server={"prepared_plans": plans}) for plans in (True, False)
    ]


async def answers(gateways, text, variables=None):
    return [json.dumps([response async for response in gateway.stream(text, variables)]) for gateway in gateways]


async def test_random_operations_get_identical_answers(gateways):
    roots = ["search", "search", "document", "thesaurusEntry", "thesaurusEntries", "expandTerms", "chants", "chant"]
    roots += ["manuscripts", "cantusSearch", "searchUpdates"]
    with_data = 0
    for seed, root in enumerate(roots * 5):
        writer = OperationWriter(gateways[0].engine.schema, Random(seed), ARGUMENTS, left_out=TIMED + LONG, depth=3)
        text = writer.operation("subscription" if root == "searchUpdates" else "query", root)
        for variables in (writer.variables(), writer.variables()):
            planned, standard = await answers(gateways, text, variables)
            assert planned == standard, text
            with_data += '"errors"' not in planned
    assert with_data > 70


async def test_introspection_is_identical(gateways):
    planned, standard = await answers(gateways, get_introspection_query())
    assert planned == standard
    assert "DocumentConnection" in planned
