import json

import pytest

SOURCES = "{ sources { name } }"


def test_an_operation_comes_as_text_file_or_input(run, tmp_path):
    (tmp_path / "q.graphql").write_text(SOURCES, encoding="utf-16")
    piped = run("query", stdin=SOURCES.encode("utf-8-sig"))
    for ran in (run("query", SOURCES), run("query", "--file", "q.graphql"), piped):
        assert (ran.code, json.loads(ran.out)) == (0, {"data": {"sources": [{"name": "library"}]}})


def test_variables_are_read_by_their_types(run):
    text = """query Other { __typename }
    query Asked($text: String!, $first: Int!, $sort: DocumentSort!, $sources: [String!], $filter: DocumentFilter) {
      search(query: $text, first: $first, sort: $sort, sources: $sources, filter: $filter) { parsedQuery } }"""
    singles = [f"--var={each}" for each in ("text=1984", "first=2", "sort=NEWEST", 'sources=["library"]')]
    ran = run("query", text, "--operation", "Asked", "--variables", '{"filter": {"yearFrom": 2001}}', *singles)
    assert json.loads(ran.out) == {"data": {"search": {"parsedQuery": "1984 AND year:2001.."}}}


def test_a_subscription_gives_a_line_for_each_event(run):
    ran = run("query", 'subscription { searchUpdates(query: "cancer") { done } }')
    assert [json.loads(line)["data"]["searchUpdates"]["done"] for line in ran.out.splitlines()] == [False, True]


@pytest.mark.parametrize(
    ("text", "code"), [("{ nothing }", 2), ('{ node(id: "x") { id } }', 1), ('{ node(id: "x") { id } __typename }', 3)]
)
def test_errors_set_the_exit_code(run, text, code):
    ran = run("query", text)
    assert ran.code == code and json.loads(ran.out)["errors"]


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ([], "give an operation"),
        (["q.graphql"], "--file q.graphql"),
        ([SOURCES, "--variables", "[1]"], "give an object"),
        ([SOURCES, "--variables", "{a: 1}"], "not JSON"),
        ([SOURCES, "--var", "a"], "NAME=VALUE"),
        ([SOURCES, "--var", "a=1"], "no variable $a"),
    ],
)
def test_mistakes_are_named(run, arguments, told):
    ran = run("query", *arguments)
    assert ran.code == 2 and told in ran.err
