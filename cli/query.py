"""`florilegium query`."""

import asyncio
import json
import sys
from contextlib import aclosing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from florilegium.cli.common import ConfigOption, DataOption, Exit, OnlineOption, write_json

if TYPE_CHECKING:
    from graphql import OperationDefinitionNode

    from florilegium.server.config import Config

app = typer.Typer()


@app.command()
def query(
    text: Annotated[
        str | None, typer.Argument(metavar="GRAPHQL", help="The operation. Without it, standard input is read.")
    ] = None,
    file: Annotated[
        Path | None, typer.Option("--file", metavar="FILE", readable=False, help="Read the operation from a file.")
    ] = None,
    variables: Annotated[str | None, typer.Option(metavar="JSON", help="The variables, as an object.")] = None,
    var: Annotated[list[str] | None, typer.Option(metavar="NAME=VALUE", help="One variable. May be repeated.")] = None,
    operation: Annotated[str | None, typer.Option(metavar="NAME", help="Which one, if there are several.")] = None,
    online: OnlineOption = False,
    config: ConfigOption = None,
    data: DataOption = None,
) -> None:
    """Run a GraphQL operation without a server.

    The response is printed as JSON; a subscription gives a line for each event. The exit code is 2 if the operation
    could not start, 3 if there are errors beside the data, and 1 if there are only errors.

    \b
    Examples:
      florilegium query '{ search(query: "dynamin") { nodes { title } } }'
      florilegium query --file papers.graphql --var text=dynamin --var first=5
      echo '{ sources { name kind } }' | florilegium query
    """
    from florilegium.server.config import load_config

    if any("=" not in given for given in var or ()):
        raise typer.BadParameter("write NAME=VALUE", param_hint="--var")
    var_options = dict(given.split("=", 1) for given in var or ())
    settings = load_config(config, data=data, online=online)
    raise typer.Exit(
        asyncio.run(_run(settings, _read_document(text, file), operation, _parse_variables(variables), var_options))
    )


def _read_document(text: str | None, file: Path | None) -> str:
    from florilegium.server.config.files import read_text

    if file is not None:
        if text is not None:
            raise typer.BadParameter("give the operation or --file, not both")
        return read_text(file)
    if text is not None and text != "-":
        if text.endswith((".graphql", ".gql")) and "{" not in text:
            raise typer.BadParameter(f"to read a file, write --file {text}")
        return text
    try:
        piped = "" if text is None and sys.stdin.isatty() else sys.stdin.buffer.read().decode("utf-8-sig")
    except UnicodeDecodeError:
        raise typer.BadParameter("standard input is not UTF-8") from None
    if not piped.strip():
        raise typer.BadParameter("give an operation, such as '{ sources { name } }', or --file, or pipe one in")
    return piped


def _parse_variables(variables: str | None) -> dict[str, Any]:
    try:
        parsed = json.loads(variables or "{}")
    except (ValueError, RecursionError) as error:
        raise typer.BadParameter(f"this is not JSON: {error}", param_hint="--variables") from None
    if not isinstance(parsed, dict):
        raise typer.BadParameter('give an object, such as {"first": 5}', param_hint="--variables")
    return parsed


def _parse_var_options(var_options: dict[str, str], definition: "OperationDefinitionNode") -> dict[str, Any]:
    """Parse each --var value according to its variable's type, so that a search for 1984 stays text."""
    from graphql import print_ast

    types = {each.variable.name.value: print_ast(each.type) for each in definition.variable_definitions or ()}
    values: dict[str, Any] = dict(var_options)
    for name, text in var_options.items():
        if name not in types:
            raise typer.BadParameter(f"the operation has no variable ${name}", param_hint="--var")
        if types[name].strip("[]!") not in ("String", "ID") or (types[name][0] == "[" and text.startswith("[")):
            with suppress(ValueError, RecursionError):  # then it is an enum's value, or the engine refuses it
                values[name] = json.loads(text)
    return values


async def _run(
    config: "Config", text: str, name: str | None, variables: dict[str, Any], var_options: dict[str, str]
) -> Exit:
    from graphql import OperationType

    from florilegium.library.library import OpenMode
    from florilegium.server.execution.errors import RequestError
    from florilegium.server.gateway import open_gateway

    async with open_gateway(
        config, serving=False, use=OpenMode.WRITE if _is_mutation(text, name) else OpenMode.READ
    ) as gateway:
        try:
            definition = gateway.engine.operations.get(text, name).definition
        except RequestError as rejected:
            return _print({"errors": rejected.errors})
        variables |= _parse_var_options(var_options, definition)
        if definition.operation is not OperationType.SUBSCRIPTION:
            return _print(await gateway.execute(text, variables, operation_name=name))
        outcomes = set()
        async with aclosing(gateway.stream(text, variables, operation_name=name)) as events:
            async for event in events:
                outcomes.add(_print(event, indent=None))
        return Exit.PARTIAL if len(outcomes) > 1 else max(outcomes, default=Exit.OK)


def _is_mutation(text: str, name: str | None) -> bool:
    from graphql import GraphQLError, OperationType, get_operation_ast, parse

    try:
        definition = get_operation_ast(parse(text), name)
    except (GraphQLError, RecursionError):
        return False  # the engine reports it
    return definition is not None and definition.operation is OperationType.MUTATION


def _print(response: dict[str, Any], indent: int | None = 2) -> Exit:
    write_json(response, indent=indent)
    if "errors" not in response:
        return Exit.OK
    if "data" not in response:
        return Exit.USAGE
    return Exit.PARTIAL if any(value is not None for value in (response["data"] or {}).values()) else Exit.FAILED
