"""Errors in the forms that Summa's source code gives them. The hosts and queries are invented."""

import pytest

from florilegium.adapters.summa.errors import failure

NESTED = "; nested exception is: \n\t"
REMOTE = f"java.io.IOException: Search failed against //h:1/s: RemoteException occurred in server thread{NESTED}"
SEARCH = f"java.rmi.RemoteException: Unable to perform search for query 'QUERY' with filter 'null'{NESTED}"
QUERY_EXCEPTION = "QueryException((QueryRewritingSearchNode)): Index 'i: Cannot parse 'QUERY' caused by QUERY"


@pytest.mark.parametrize("query", ["e", "queue timeout", "ParseException", "a  b'; nested exception is: Cannot parse"])
@pytest.mark.parametrize(
    ("cause", "meaning"),
    [
        ("java.rmi.RemoteException: Could not perform search as the queue of requests exceed 50", "too busy"),
        ("java.rmi.RemoteException: Timeout in search: The limit of 300000 ms was exceeded", "too busy"),
        ("java.rmi.RemoteException: Time-limit of 300000 milliseconds exceeded", "too busy"),
        (QUERY_EXCEPTION, "could not read"),
        (SEARCH + QUERY_EXCEPTION, "could not read"),
        (f"{SEARCH}java.io.IOException: Exception parsing query 'QUERY'", "could not read"),
        (f"{SEARCH}java.lang.NullPointerException", "reported an error"),
        (
            "java.rmi.RemoteException: SolrSearchNode: Unable to perform remote call to h with argument 'q=QUERY",
            "an error",
        ),
    ],
)
def test_an_error_means_the_same_whatever_the_query(cause, meaning, query):
    assert meaning in failure((REMOTE + cause).replace("QUERY", query), query, foreign=False).message
