"""The pages that a browser gets."""

from florilegium.server.web.pages import graphiql_page, page_routes

__all__ = ["graphiql_page", "page_routes"]
