"""Abbot's error replies. Only the reason tells one 404 from another, so the reasons are Abbot's own."""


class Refusal(Exception):
    """An error reply, with its status and reason."""

    def __init__(self, status: int, reason: str, headers: dict[str, str] | None = None) -> None:
        self.status, self.reason, self.headers = status, reason, headers


def malformed_query() -> Refusal:
    return Refusal(400, "SEARCH query is malformed")


def no_results() -> Refusal:
    return Refusal(404, "SEARCH query returned no results")


def solr_failure() -> Refusal:
    return Refusal(502, "Bad Gateway (Problem with Solr Server)")


def crash() -> Refusal:
    return Refusal(500, "Programmer Error")


def wrong_method(allowed: str) -> Refusal:
    return Refusal(405, "Method Not Allowed", {"Allow": allowed})
