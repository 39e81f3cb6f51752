"""Florilegium beside strawberry as it comes, GraphQL Yoga and Mercurius, on one upstream."""
