"""Stand-in servers for the upstream APIs, as strict as the real ones."""

from florilegium.sandbox.errors import SandboxError
from florilegium.sandbox.faults import FAULT_KINDS
from florilegium.sandbox.sandbox import Sandbox

__all__ = ["FAULT_KINDS", "Sandbox", "SandboxError"]
