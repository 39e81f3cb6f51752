"""Publication importers."""

import strawberry


@strawberry.type
class ImporterQueries:
    pass
