"""Chants, manuscripts and the other Cantus types."""
