"""A GraphQL gateway over scholarly search services."""
