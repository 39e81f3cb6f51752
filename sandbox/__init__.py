"""Stand-in servers for the upstream APIs, as strict as the real ones."""
