"""What the sandbox raises."""


class SandboxError(ValueError):
    """Bad data or a bad instruction. The message names the cause and how to fix it."""


class Crash(Exception):
    """A request on which the real server would die. The call is marked, and its connection dropped."""
