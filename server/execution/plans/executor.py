"""graphql-core's executor, taking the short ways that a plan knows."""

from collections.abc import Awaitable, Sequence
from typing import Any

from graphql import GraphQLObjectType, GraphQLOutputType, GraphQLResolveInfo
from graphql.execution import Executor, get_argument_values
from graphql.execution.collect_fields import CollectedFields, DeferUsage, FieldDetailsList, GroupedFieldSet
from graphql.pyutils import Path

from florilegium.server.execution.plans.planner import Plan, Plans, Step


class PlannedExecutor(Executor[None]):
    """It waits for exactly what its base class would, in the same order, so racing errors end the same way."""

    def __init__(self, *arguments: Any, plans: Plans, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._plans = plans

    def execute_collected_root_fields(
        self,
        root_type: GraphQLObjectType,
        root_value: Any,
        grouped_field_set: GroupedFieldSet,
        serially: bool,
        new_defer_usages: Sequence[DeferUsage],
    ) -> Any:
        plan = self._plans.root(self, root_type, grouped_field_set)
        return self.execute_root_grouped_field_set(root_type, root_value, plan, serially, None)

    def collect_subfields(
        self, return_type: GraphQLObjectType, field_details_list: FieldDetailsList
    ) -> CollectedFields:
        if type(field_details_list) is Step:
            plan = field_details_list.below.get(return_type)
            if plan is None and (return_type, id(field_details_list)) not in self._relevant_sub_fields:
                plan = self._plans.extend(self, return_type, field_details_list)
            if plan is not None:
                return CollectedFields(plan, [], [])
        return super().collect_subfields(return_type, field_details_list)

    def execute_fields(
        self,
        parent_type: GraphQLObjectType,
        source_value: Any,
        path: Path | None,
        grouped_field_set: GroupedFieldSet,
        position_context: None,
    ) -> Any:
        plan = grouped_field_set
        if type(plan) is Plan and plan.plain:
            try:
                results = plan.plain.one(source_value)
            except Exception:
                pass
            else:
                others = super().execute_fields(parent_type, source_value, path, plan.others, None)
                if not isinstance(others, dict):
                    return _joined(results, others)
                results.update(others)
                return results
        return super().execute_fields(parent_type, source_value, path, plan, None)

    def execute_field(
        self,
        parent_type: GraphQLObjectType,
        source: Any,
        field_details_list: FieldDetailsList,
        path: Path,
        position_context: None,
    ) -> Any:
        step = field_details_list
        if type(step) is not Step or step.resolve is None:
            return super().execute_field(parent_type, source, step, path, None)
        kind = step.field.type
        info = self.build_resolve_info(step.field, step.nodes, parent_type, path)
        try:
            given = get_argument_values(step.field, step.nodes[0], self.variable_values) if step.field.args else {}
            value = step.resolve(source, info, given)
            if self.is_awaitable(value):
                return self.complete_awaitable_value(kind, step, info, path, value, None)
            completed = self.complete_value(kind, step, info, path, value, None)
        except Exception as error:
            self.handle_field_error(error, kind, step, path)
            return None
        return self._settled(completed, step, path) if self.is_awaitable(completed) else completed

    def complete_value(
        self,
        return_type: GraphQLOutputType,
        field_details_list: FieldDetailsList,
        info: "GraphQLResolveInfo[Any]",
        path: Path,
        result: Any,
        position_context: None,
    ) -> Any:
        step = field_details_list
        if type(step) is Step and step.project and return_type is step.field.type and result is not None:
            try:
                return step.project(result)
            except Exception:
                pass
        return super().complete_value(return_type, step, info, path, result, None)

    async def _settled(self, completed: Awaitable[Any], step: Step, path: Path) -> Any:
        try:
            return await completed
        except Exception as error:
            self.handle_field_error(error, step.field.type, step, path)
            return None


async def _joined(results: dict[str, Any], others: Awaitable[dict[str, Any]]) -> dict[str, Any]:
    results.update(await others)
    return results
