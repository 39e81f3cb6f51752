"""Import batches and their runs."""

from florilegium.library.imports.batches import Imports

__all__ = ["Imports"]
