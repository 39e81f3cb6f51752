"""Running GraphQL operations, whichever way they arrive."""
