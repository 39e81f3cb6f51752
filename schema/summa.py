"""What only Summa offers."""

import strawberry


@strawberry.type
class SummaQueries:
    pass
