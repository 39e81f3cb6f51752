"""What Java's text of an error means. The text names hosts, so it never reaches clients.

Summa repeats the query in most of its messages. So a text is read from its start, through the wrappers that Summa
puts around a cause, and is classed by how that cause begins. No word is looked for anywhere else.
"""

import re

from florilegium.model.errors import SourceError, SourceRejected, SourceUnavailable

_CLASS = r"(?:[\w$]+\.)*"
_BUSY = re.compile(
    r"Could not perform search as the queue|Timeout in search|Timeout after \d|Time-limit of \d|Interrupted while"
    rf"|{_CLASS}\w*TimeoutException"
)
_MALFORMED = re.compile(
    rf"QueryException\(|{_CLASS}(?:QueryException|ParseException|SyntaxError|[\w$]*TooManyClauses"
    r"|IllegalArgumentException|NumberFormatException)\b"
    r"|(?:Unable to parse|Exception parsing) (?:query|filter)|Could not parse either|Cannot parse"
    r"|The query '' parsed to null|\w+\.\w+Search: Caught StackOverflow"
)
_WRAPPER = re.compile(
    rf"(?:{_CLASS}\w*(?:Exception|Error):"
    r"|Search failed against \S+:"
    r"|\w*Exception performing query:"
    r"|(?:RemoteException occurred in server thread"
    r"|(?:Unable to [a-z ]+|[\w ]*Exception during search) for query ''(?:(?: with|,) filter '[^']*')?"
    r"(?: \(index at '[^']*'\))?); nested exception is:) ?"
)


def failure(text: str, query: str, *, foreign: bool) -> SourceError:
    """`query` is what was sent, and `foreign` says that a client wrote it."""
    cause = " ".join(text.replace(f"'{query}'", "''").split())
    cause = cause.replace(f"'{' '.join(query.split())}'", "''")
    while True:
        if _MALFORMED.match(cause):
            return SourceRejected("Summa could not read the query. Check its syntax, its filters and its field names.")
        if _BUSY.match(cause):
            return SourceUnavailable("Summa is too busy to search.")
        if (wrapper := _WRAPPER.match(cause)) is None:
            # In a query that a client wrote, a mistake is the likelier cause, and trying again would not help.
            return (SourceRejected if foreign else SourceUnavailable)("Summa reported an error in the search.")
        cause = cause[wrapper.end() :]
