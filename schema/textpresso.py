"""What only Textpresso offers."""

import strawberry


@strawberry.type
class TextpressoQueries:
    pass
