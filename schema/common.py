"""What the files of the schema share.

The classes of this package only declare types. Resolvers return the model's own records, whose attributes have the
same names, so nothing is copied on the way out.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeAlias, TypeVar, cast

import strawberry

from florilegium.resolvers.context import Context
from florilegium.resolvers.graphql_internals import add_fields, describe_enum_values

T = TypeVar("T")

Info: TypeAlias = strawberry.Info[Context, None]


def field(description: str, **options: Any) -> Any:
    """A field that is a plain attribute of the record, or a field of an input."""
    return strawberry.field(description=description, **options)


def resolver(description: str) -> Callable[[T], T]:
    """A field that is computed. Plain attributes run much faster, so prefer a property on the record."""
    return cast(Callable[[T], T], strawberry.field(description=description))


def arg(description: str) -> Any:
    """An argument's description, for use in `Annotated`."""
    return strawberry.argument(description=description)


After = Annotated[str | None, arg("The `endCursor` of the page before.")]


def as_declared(record: object) -> T:  # type: ignore[type-var]
    """Pass a model record off as the schema type that describes it."""
    return cast(T, record)


def extends(target: type) -> Callable[[T], T]:
    """Add a class's fields to a type of another file, as `extend type` does.

    It lets two types refer to each other while only one of their files imports the other.
    """

    def extend(extension: T) -> T:
        add_fields(target, extension)
        return extension

    return extend


def described_enum(enum: type[T], description: str, name: str | None = None, **values: str) -> type[T]:
    """Publish an enum of the model, with a description for each of its values."""
    describe_enum_values(strawberry.enum(cast(Any, enum), name=name, description=description), values)
    return enum


@strawberry.type(description="Where a page stands in its list.")
class PageInfo:
    has_next_page: bool = field("Whether more follows this page.")
    has_previous_page: bool = field("Whether anything comes before this page.")
    start_cursor: str | None = field("The cursor of the first item.")
    end_cursor: str | None = field("Pass this as `after` to get the next page.")
