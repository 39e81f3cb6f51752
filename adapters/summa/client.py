"""Summa's calls: SOAP 1.1 envelopes, document/literal, as its WSDL has them."""

import xmltodict

from florilegium.adapters.base import Client
from florilegium.adapters.http import Call, Reply
from florilegium.adapters.summa.markup import xml_safe
from florilegium.adapters.summa.replies import parse_result, unwrap
from florilegium.adapters.summa.settings import SummaSettings
from florilegium.model.documents import Hits
from florilegium.model.extensions.summa import SummaSearch, SummaSummary

_ENVELOPE = "http://schemas.xmlsoap.org/soap/envelope/"
# Axis answers with a fault if SOAPAction is missing, although it is empty.
_HEADERS = (("Accept", "text/xml"), ("Content-Type", "text/xml; charset=utf-8"), ("SOAPAction", '""'))


class SummaClient(Client[SummaSettings]):
    """The calls to one Summa service."""

    async def search(
        self, search: SummaSearch, offset: int, count: int, *, foreign: bool = False
    ) -> tuple[Hits, SummaSummary]:
        """One page of a search. `foreign` says that its query or sort key may be at fault if it fails."""
        query = xml_safe(search.query)

        def parse(reply: Reply) -> tuple[Hits, SummaSummary]:
            text = unwrap(reply, query, foreign=foreign)
            return parse_result(text, self.name, offset, count, query, foreign=foreign)

        return await self.upstream.fetch(self.search_call(search, offset, count), parse)

    def search_call(self, search: SummaSearch, offset: int, count: int) -> Call:
        operation = "simpleSearch"
        arguments: dict[str, object] = {"@xmlns": self.settings.namespace, "query": xml_safe(search.query)}
        arguments |= {"numberOfRecords": count, "startIndex": offset}
        if search.sort_key is not None:
            operation = "simpleSearchSorted"
            arguments |= {"sortKey": xml_safe(search.sort_key), "reverse": search.reverse}
        envelope = {"soapenv:Envelope": {"@xmlns:soapenv": _ENVELOPE, "soapenv:Body": {operation: arguments}}}
        body = xmltodict.unparse(envelope).encode()
        # Summa has no tokens, but a proxy before it may. A fault comes with HTTP 500.
        return Call(operation=operation, method="POST", headers=_HEADERS + self.bearer, body=body, accept=(500,))
