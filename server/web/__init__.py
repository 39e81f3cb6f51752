"""The pages that a browser gets."""

from starlette.responses import HTMLResponse
from starlette.routing import BaseRoute
from starlette.types import ASGIApp

from florilegium.server.config import Config


def page_routes(config: Config) -> list[BaseRoute]:
    return []


def graphiql_page(config: Config) -> ASGIApp:
    return HTMLResponse("GraphiQL")
