"""Observability: logs, metrics, traces and health probes."""
