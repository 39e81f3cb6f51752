"""Searching for documents."""

import strawberry


@strawberry.type
class SearchQueries:
    pass


@strawberry.type
class SearchSubscriptions:
    pass
