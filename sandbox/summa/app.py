"""Summa's one endpoint and its operations."""

import re
from collections.abc import Awaitable, Callable

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route, request_response

from florilegium.sandbox.lucene import QueryError
from florilegium.sandbox.papers import Corpus
from florilegium.sandbox.summa import soap
from florilegium.sandbox.summa.engine import Engine
from florilegium.sandbox.summa.records import RELEVANCE, Options, collection, fields, search_error

Operation = Callable[[str, dict[str, str], Options], str]


def build_app(corpus: Corpus, dialect: str = "current") -> Starlette:
    engine = Engine(corpus)

    def perform(operation: str, arguments: dict[str, str], options: Options) -> str:
        try:
            return (_get_field if operation == "getField" else _search)(engine, arguments, options)
        except QueryError as error:
            query = arguments.get("query", "")
            parser = f"org.apache.lucene.queryparser.classic.ParseException: Cannot parse '{query}': {error}"
            return _failure(_remote(f"Unable to parse query '{query}'", parser), options)

    def queue_full(operation: str, arguments: dict[str, str], options: Options) -> str:
        return _failure(_remote("Could not perform search as the queue of requests exceed 50"), options)

    def endpoint(answer: Operation) -> Callable[[Request], Awaitable[Response]]:
        async def respond(request: Request) -> Response:
            options, posted = app.state.options, request.method == "POST"
            try:
                if posted:
                    operation, arguments = soap.read_post(await request.body(), request.headers, options.namespace)
                else:
                    operation, arguments = soap.read_get(request.query_params)
                return soap.reply(operation, answer(operation, arguments, options), options.namespace, qualified=posted)
            except soap.SoapFault as fault:
                return fault.response()

        return respond

    paths = ("/search/services/SearchWS", "/domsgui/search/services/SearchWS")
    app = Starlette(routes=[Route(path, endpoint(perform), methods=["GET", "POST"]) for path in paths])
    app.state.options = Options(facets=dialect != "documented")
    app.state.busy = request_response(endpoint(queue_full))
    app.state.broken = soap.SoapFault("java.lang.NullPointerException").response()
    app.state.corrupt = _corrupt
    return app


def _search(engine: Engine, arguments: dict[str, str], options: Options) -> str:
    count, start = soap.integer(arguments["numberOfRecords"]), soap.integer(arguments["startIndex"])
    key, reverse = arguments.get("sortKey", RELEVANCE), soap.boolean(arguments.get("reverse", "false"))
    count = min(count, options.max_records)
    if min(count, start) < 0 or start + count >= 2**31:
        return _failure("java.lang.IllegalArgumentException: startIndex or maxRecords is out of range", options)
    if options.failing_field and f"{options.failing_field}:" in arguments["query"]:
        outer = f"Unable to perform search for query '{arguments['query']}' with filter 'null'"
        return _failure(_remote(outer, "java.lang.IllegalStateException: field was indexed without positions"), options)
    scores = engine.search(arguments["query"], options)
    if scores is None:
        return collection(None, [], options)
    echo = {
        "query": arguments["query"],
        "startIndex": start,
        "maxRecords": count,
        "sortKey": key,
        "reverseSort": str(reverse).lower(),
        "fields": "main_titel, lsubject, lsu_oai, author_normalised, recordID, shortformat",
        "searchTime": 1,
        "hitCount": len(scores),
    }
    return collection(echo, engine.page(scores, start, count, key, reverse), options, engine.years(scores))


def _get_field(engine: Engine, arguments: dict[str, str], options: Options) -> str:
    # The real server does not escape the id either.
    hits = engine.page(engine.search(f'recordID:"{arguments["id"]}"', options) or {}, 0, 1)
    name = arguments["fieldName"]
    content = fields(hits[0].paper, hits[0].row, options).get(name) if hits else None
    return "" if content is None else f'<field name="{name}">{content}</field>'


def _remote(message: str, cause: str | None = None) -> str:
    """An exception of the searcher, as it reaches the web service through Java's remote calls."""
    nested = "; nested exception is: \n\t"
    return (
        "java.io.IOException: Search failed against //search-2.internal.example.org:28000/searcher: "
        f"RemoteException occurred in server thread{nested}java.rmi.RemoteException: {message}"
        + (nested + cause if cause else "")
    )


def _failure(cause: str, options: Options) -> str:
    if options.errors == "fault":
        raise soap.SoapFault(cause)
    return search_error(cause, options)


def _corrupt(content: bytes) -> bytes:
    """Breaks one short record's XML. Inline, where it is pasted unchecked, that makes the whole result ill-formed."""
    titles = list(re.finditer(rb"(&(?:amp;)*lt;)dc:title", content))
    if not titles:
        return content
    title = titles[len(titles) // 2]
    return content[: title.start()] + title[1] + b"dc:unclosed " + content[title.start() :]
