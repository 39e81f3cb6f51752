"""Plain records, the query tree, record matching, source protocols and errors. Nothing here does I/O."""
