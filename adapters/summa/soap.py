"""SOAP 1.1 envelopes, document/literal, as Summa's WSDL has them."""

import re
from typing import Any
from xml.parsers.expat import ExpatError

import xmltodict

from florilegium.adapters.http import Call, Reply
from florilegium.adapters.summa.markup import legal, local, mended
from florilegium.adapters.summa.settings import SummaSettings
from florilegium.model.errors import BadReply, SourceError, SourceRejected, SourceUnavailable
from florilegium.model.summa import SummaSearch

_ENVELOPE = "http://schemas.xmlsoap.org/soap/envelope/"
# Axis answers with a fault if SOAPAction is missing, although it is empty.
_HEADERS = (("Accept", "text/xml"), ("Content-Type", "text/xml; charset=utf-8"), ("SOAPAction", '""'))
_BUSY = re.compile(r"queue|time-? ?out|timed out", re.IGNORECASE)
_MALFORMED = re.compile(r"Parse ?Exception|cannot parse|SyntaxError|TooManyClauses|IllegalArgument", re.IGNORECASE)


def search_call(settings: SummaSettings, search: SummaSearch, offset: int, count: int) -> Call:
    operation = "simpleSearch"
    arguments = {
        "@xmlns": settings.namespace,
        "query": legal(search.query),
        "numberOfRecords": count,
        "startIndex": offset,
    }
    if search.sort_key is not None:
        operation = "simpleSearchSorted"
        arguments |= {"sortKey": legal(search.sort_key), "reverse": search.reverse}
    envelope = {"soapenv:Envelope": {"@xmlns:soapenv": _ENVELOPE, "soapenv:Body": {operation: arguments}}}
    # Summa has no tokens, but a proxy before it may.
    authorisation = (("Authorization", f"Bearer {settings.token}"),) if settings.token else ()
    return Call(
        operation=operation,
        method="POST",
        headers=_HEADERS + authorisation,
        body=xmltodict.unparse(envelope).encode(),
        accept=(500,),  # a fault
    )


def returned(reply: Reply, *, foreign: bool) -> str:
    """The string in a reply's envelope. `foreign` says that a client wrote the query."""
    body = _member(_member(_parsed(reply.text()), "Envelope"), "Body")
    if (fault := _member(body, "Fault")) is not None:
        code, cause = (_text(_member(fault, name)) for name in ("faultcode", "faultstring"))
        if local(code).startswith(("Client", "VersionMismatch", "MustUnderstand")):
            raise SourceRejected("Summa did not understand the call. Check its `url` and `namespace`.")
        raise failure(cause, foreign=foreign)
    if reply.status == 500:
        raise SourceUnavailable("The source failed with HTTP 500.")
    # The page and the WSDL disagree on the name of the sorted search's return value.
    result = _text(_member(_member(body, "Response"), "Return"))
    if not result:
        raise BadReply("Summa's reply is not a SOAP response. Check that its `url` is the SOAP endpoint.")
    return result


def failure(cause: str, *, foreign: bool) -> SourceError:
    """What Java's text of an error means. The text itself names hosts, so it goes no further."""
    if _MALFORMED.search(cause):
        return SourceRejected("Summa could not read the query. Check its syntax, and the names of fields.")
    if _BUSY.search(cause):
        return SourceUnavailable("Summa is too busy to search.")
    # A client's own mistakes must not count as failures of the source, which would pause it for everyone.
    return (SourceRejected if foreign else SourceUnavailable)("Summa reported an error in the search.")


def _parsed(text: str) -> object:
    try:
        return xmltodict.parse(text)
    except (ExpatError, ValueError):
        pass
    try:
        return xmltodict.parse(mended(text))
    except (ExpatError, ValueError):
        return None


def _member(parent: object, ending: str) -> Any:
    """Prefixes and namespaces vary, so an element is known by the end of its name."""
    members = parent.items() if isinstance(parent, dict) else ()
    return next((value for name, value in members if name.endswith(ending) and name[0] != "@"), None)


def _text(element: object) -> str:
    text = element.get("#text") if isinstance(element, dict) else element
    return text if isinstance(text, str) else ""
