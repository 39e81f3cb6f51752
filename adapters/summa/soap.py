"""SOAP 1.1 envelopes, document/literal, as Summa's WSDL has them."""

from typing import Any
from xml.parsers.expat import ExpatError

import xmltodict

from florilegium.adapters.http import Call, Reply
from florilegium.adapters.summa.failures import failure
from florilegium.adapters.summa.markup import legal, local, mended
from florilegium.adapters.summa.settings import SummaSettings
from florilegium.model.errors import BadReply, SourceRejected, SourceUnavailable
from florilegium.model.extensions.summa import SummaSearch

_ENVELOPE = "http://schemas.xmlsoap.org/soap/envelope/"
# Axis answers with a fault if SOAPAction is missing, although it is empty.
_HEADERS = (("Accept", "text/xml"), ("Content-Type", "text/xml; charset=utf-8"), ("SOAPAction", '""'))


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


def returned(reply: Reply, query: str = "", *, foreign: bool) -> str:
    """The string in a reply's envelope. `query` is what was sent, and `foreign` says that a client wrote it."""
    body = _member(_member(_parsed(reply.text()), "Envelope"), "Body")
    if (fault := _member(body, "Fault")) is not None:
        code, cause = (_text(_member(fault, name)) for name in ("faultcode", "faultstring"))
        if local(code).startswith(("Client", "VersionMismatch", "MustUnderstand")):
            raise SourceRejected("Summa did not understand the call. Check its `url` and `namespace`.")
        raise failure(cause, query, foreign=foreign)
    if reply.status == 500:
        raise SourceUnavailable("The source failed with HTTP 500.")
    # The page and the WSDL disagree on the name of the sorted search's return value.
    result = _text(_member(_member(body, "Response"), "Return"))
    if not result:
        raise BadReply("Summa's reply is not a SOAP response. Check that its `url` is the SOAP endpoint.")
    return result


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
