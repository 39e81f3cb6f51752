"""Thesauri and their entries."""

import strawberry


@strawberry.type
class ThesaurusQueries:
    pass
