"""The ways that operations arrive at `/graphql`: HTTP, server-sent events, multipart and WebSocket."""
