"""What a field's annotation holds."""

from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel


def is_model(item: object) -> bool:
    return isinstance(item, type) and issubclass(item, BaseModel)


def members_of(annotation: Any) -> list[Any]:
    """The members of a union, without their constraints. Any other type is a union of one."""
    if get_origin(annotation) is Annotated:
        return members_of(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [member for argument in get_args(annotation) for member in members_of(argument)]
    return [annotation]


def classes_in(annotation: Any) -> set[type[BaseModel]]:
    """The model classes in an annotation, however deep in lists and unions."""
    if is_model(annotation):
        return {annotation}
    return {model for argument in get_args(annotation) for model in classes_in(argument)}
