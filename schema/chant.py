"""Chants."""

import strawberry


@strawberry.type
class ChantQueries:
    pass
