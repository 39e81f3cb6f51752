"""SOAP 1.1 envelopes, as Apache Axis reads and writes them."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import ParseError
from xml.sax.saxutils import escape

from defusedxml.ElementTree import fromstring
from starlette.responses import Response

DECLARATION = '<?xml version="1.0" encoding="UTF-8" ?>\n'
_ENVELOPE = "http://schemas.xmlsoap.org/soap/envelope/"
_PARAMETERS = {
    "simpleSearch": ("query", "numberOfRecords", "startIndex"),
    "simpleSearchSorted": ("query", "numberOfRecords", "startIndex", "sortKey", "reverse"),
    "getField": ("id", "fieldName"),
}
# Summa removes characters above U+FFFF, and XML allows none of the others.
_UNSENDABLE = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd]")


class SoapFault(Exception):
    """A SOAP Fault, with its code and text."""

    def __init__(self, text: str, code: str = "soapenv:Server.userException") -> None:
        self.text = text
        self.code = code

    def response(self) -> Response:
        return _envelope(
            f'<soapenv:Fault xmlns:ns1="http://xml.apache.org/axis/"><faultcode>{self.code}</faultcode>'
            f"<faultstring>{escaped(self.text)}</faultstring>"
            "<detail><ns1:hostname>search-2.internal.example.org</ns1:hostname></detail></soapenv:Fault>",
            500,
        )


def escaped(text: str) -> str:
    return escape(_UNSENDABLE.sub("", text), {'"': "&quot;"})


def read_post(content: bytes, headers: Mapping[str, str], namespace: str) -> tuple[str, dict[str, str]]:
    """The operation and its arguments, which must be qualified and in the WSDL's order."""
    if "soapaction" not in headers:
        raise SoapFault("no SOAPAction header!", "ns1:Client.NoSOAPAction")
    try:
        envelope = fromstring(content, forbid_dtd=True)
    except (ParseError, ValueError, LookupError) as error:
        raise SoapFault(f"org.xml.sax.SAXParseException: {error}") from None
    if envelope.tag != f"{{{_ENVELOPE}}}Envelope":
        raise SoapFault("Version Mismatch", "soapenv:VersionMismatch")
    call = envelope.find(f"{{{_ENVELOPE}}}Body/*")
    if call is None:
        raise SoapFault("Body not found.")
    qualifier = f"{{{namespace}}}"
    operation = call.tag.removeprefix(qualifier) if call.tag.startswith(qualifier) else f"{{}}{call.tag}"
    names = _parameters(operation)
    if [child.tag for child in call] != [qualifier + name for name in names] or any(map(len, call)):
        raise SoapFault(f"java.lang.IllegalArgumentException: {operation} takes {', '.join(names)}")
    return operation, {name: child.text or "" for name, child in zip(names, call, strict=True)}


def read_get(params: Mapping[str, str]) -> tuple[str, dict[str, str]]:
    operation = params.get("method", "")
    return operation, {name: params.get(name, "") for name in _parameters(operation)}


def integer(text: str) -> int:
    if not re.fullmatch(r"\s*[-+]?[0-9]{1,10}\s*", text) or not -(2**31) <= int(text) < 2**31:
        raise SoapFault(f'java.lang.NumberFormatException: For input string: "{text}"')
    return int(text)


def boolean(text: str) -> bool:
    if text.strip() not in ("true", "false", "1", "0"):
        raise SoapFault("java.lang.NumberFormatException: Invalid boolean")
    return text.strip() in ("true", "1")


def reply(operation: str, result: str, namespace: str, *, qualified: bool) -> Response:
    """The result is a whole XML document in a string. After a GET, the wrapper around it has no namespace."""
    return _envelope(
        f'<{operation}Response xmlns="{escaped(namespace) if qualified else ""}">'
        f'<{operation}Return xmlns="{escaped(namespace)}">{escape(result)}</{operation}Return></{operation}Response>'
    )


def _parameters(operation: str) -> tuple[str, ...]:
    if operation not in _PARAMETERS:
        raise SoapFault(f"No such operation '{operation.rpartition('}')[2]}'", "ns1:Client")
    return _PARAMETERS[operation]


def _envelope(body: str, status: int = 200) -> Response:
    content = f'<soapenv:Envelope xmlns:soapenv="{_ENVELOPE}"><soapenv:Body>{body}</soapenv:Body></soapenv:Envelope>'
    return Response(DECLARATION + content, status, media_type="text/xml")
