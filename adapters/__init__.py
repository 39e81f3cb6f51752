"""A package for each API, and the HTTP layer that they share."""
