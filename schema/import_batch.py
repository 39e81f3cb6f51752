"""Import batches."""

import strawberry


@strawberry.type
class ImportQueries:
    pass


@strawberry.type
class ImportMutations:
    pass


@strawberry.type
class ImportSubscriptions:
    pass
