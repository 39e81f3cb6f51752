"""The plans of one operation. They are graphql-core's own collected fields, with what is known of them attached."""

from collections.abc import Callable
from typing import Any

from graphql import (
    GraphQLError,
    GraphQLField,
    GraphQLList,
    GraphQLObjectType,
    GraphQLOutputType,
    Undefined,
    get_named_type,
    get_nullable_type,
    is_leaf_type,
    is_non_null_type,
)
from graphql.execution import Executor
from graphql.execution.collect_fields import FieldDetails, FieldDetailsList, GroupedFieldSet

from florilegium.server.execution.plans.projections import Attribute, Project, Projection, of_leaf, of_list, of_object
from florilegium.server.execution.plans.resolvers import Resolve, attribute_name, direct_resolver

MAX_FIELDS = 2000  # fragments can unfold into far more fields than the text has; graphql-core runs the rest
_BYTES_PER_FIELD = 2500


class Step(list[FieldDetails]):
    """One key of the response."""

    __slots__ = ("below", "field", "nodes", "project", "resolve")

    def __init__(self, details: FieldDetailsList, field: GraphQLField, resolve: Resolve | None) -> None:
        super().__init__(details)
        self.field = field
        self.nodes = [detail.node for detail in details]
        self.resolve = resolve
        self.below: dict[GraphQLObjectType, Plan] = {}
        self.project: Project | None = None  # of the field's value, where nothing below it needs a resolver


class Plan(dict[str, FieldDetailsList]):
    """The fields selected of one type at one place. `plain` keeps a place in its results for each of `others`."""

    __slots__ = ("others", "plain")

    others: GroupedFieldSet
    plain: Projection | None


class Plans:
    """`conditions` are the variables that decide which fields are selected. Each set of their values has its plan."""

    def __init__(self, conditions: tuple[str, ...], resized: Callable[[], None]) -> None:
        self._conditions = conditions
        self._resized = resized
        self._roots: dict[tuple[object, ...], Plan] = {}
        self._fields = 0

    @property
    def bytes(self) -> int:
        return self._fields * _BYTES_PER_FIELD

    def root(self, executor: Executor[Any], kind: GraphQLObjectType, fields: GroupedFieldSet) -> GroupedFieldSet:
        variables = executor.variable_values.coerced
        key = tuple([variables.get(name, Undefined) for name in self._conditions])
        plan = self._roots.get(key)
        if plan is None:
            if self._fields > MAX_FIELDS // 2:
                self._roots, self._fields = {}, 0
            plan = self._plan(executor, kind, fields)
            if plan is None:
                return fields
            self._roots[key] = plan
            self._resized()
        return plan

    def extend(self, executor: Executor[Any], kind: GraphQLObjectType, step: Step) -> Plan | None:
        """Below an interface or union, a type is planned when it first turns up."""
        plan = self._below(executor, kind, step)
        if plan is not None:
            self._resized()
        return plan

    def _below(self, executor: Executor[Any], kind: GraphQLObjectType, step: Step) -> Plan | None:
        try:
            plan = self._plan(executor, kind, Executor.collect_subfields(executor, kind, step).grouped_field_set)
        except (GraphQLError, RecursionError):  # graphql-core will meet it too, if a response ever gets here
            return None
        if plan is not None:
            step.below[kind] = plan
        return plan

    def _plan(self, executor: Executor[Any], kind: GraphQLObjectType, fields: GroupedFieldSet) -> Plan | None:
        # A field that is selected many times over holds each of its nodes.
        size = 1 + sum(1 + len(details) // 16 for details in fields.values())
        if self._fields + size > MAX_FIELDS:
            return None
        self._fields += size
        plan = Plan()
        plan.others = {}
        members: list[tuple[str, Attribute | str | None]] = []
        for key, details in fields.items():
            name = details[0].node.name.value
            field = executor.schema.get_field(kind, name)
            assert field is not None  # the operation is valid
            step = plan[key] = Step(details, field, direct_resolver(executor.schema, kind, name))
            step.project = self._project(executor, step)
            if name == "__typename":
                members.append((key, kind.name))
            elif step.project and (attribute := attribute_name(field)):
                members.append((key, Attribute(attribute, field.type, step.project)))
            else:
                members.append((key, None))
                plan.others[key] = step
        plan.plain = None if plan.others and len(plan.others) == len(plan) else of_object(kind, members)
        return plan

    def _project(self, executor: Executor[Any], step: Step) -> Project | None:
        named = get_named_type(step.field.type)
        below = self._below(executor, named, step) if isinstance(named, GraphQLObjectType) else None
        # Even where nothing is streamed, graphql-core checks the arguments of @stream.
        if any(directive.name.value == "stream" for directive in step.nodes[0].directives or ()):
            return None
        return _projection(step.field.type, below.plain if below is not None and not below.others else None)


def _projection(output: GraphQLOutputType, records: Projection | None) -> Project | None:
    kind: Any = get_nullable_type(output)
    if not isinstance(kind, GraphQLList):
        return of_leaf(kind) if is_leaf_type(kind) else records and records.one
    item = kind.of_type
    if records and is_non_null_type(item) and isinstance(item.of_type, GraphQLObjectType):
        return records.many
    of_item = _projection(item, records)
    return of_item and of_list(item, of_item)
