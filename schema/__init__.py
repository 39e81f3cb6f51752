"""The GraphQL types and their descriptions, a file for each noun."""
