"""From GraphQL arguments to calls; the request context and its dataloaders."""
