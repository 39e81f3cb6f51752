"""What the sandbox raises."""


class SandboxError(ValueError):
    """Bad data or a bad instruction. The message names the cause and the mend."""


class Crash(Exception):
    """Raised by a stand-in where the real server would die: the call is marked and its connection dropped."""
