"""Searching several sources as one.

Start at `pipeline`, which runs the steps in order: `plan`, `fetch`, `merge`, `rank` and `cut`. A walk is the series of
pages that a client reads by following cursors. `cursors` says where a walk stands, `history` keeps what it has shown,
and `resume` puts the two together.
"""
