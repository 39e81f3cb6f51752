"""The types that belong to one kind of source: its search options, and what its records tell beyond the common fields.

The rest of the model carries these values and never looks inside them. An adapter for any other source needs none.
"""
