"""Prepared plans: what graphql-core would work out for every field of every response, worked out once.

A plan only ever takes the short way to a value that has no error in it. Whatever it does not expect, it leaves to
graphql-core, which reads the same attributes again. So the properties of records must have no side effects.
"""

from florilegium.server.execution.plans.executor import PlannedExecutor
from florilegium.server.execution.plans.planner import Plans

__all__ = ["PlannedExecutor", "Plans"]
