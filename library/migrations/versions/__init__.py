"""The revisions. One that has been released never changes."""
