"""Prepared plans: the work that graphql-core would repeat for every field of every response, done once.

A plan is a fast path for values that have no error in them. It leaves anything unexpected to graphql-core, which reads
the same attributes again, so the properties of records must have no side effects.
"""

from florilegium.server.execution.plans.executor import PlannedExecutor
from florilegium.server.execution.plans.planner import OperationPlans

__all__ = ["OperationPlans", "PlannedExecutor"]
