from support.terminal import configure, run

__all__ = ["configure", "run"]
