"""The field types that requests share, with their bounds."""

from typing import Annotated, Any, TypeVar

from pydantic import Field, Strict

from pricing_core.base.errors import InvalidInputError

MAX_SPREAD = 5
# The highest coupon for a hundred years.
MAX_UPFRONT = 500


def doc(description: str) -> Any:
    """The description of a field or argument, as it appears in the OpenAPI spec."""
    return Field(description=description)


def optional(description: str) -> Any:
    """The description of a field that may be absent."""
    return Field(None, description=description)


def require_one_of(**values: object) -> str:
    """The name of the only value that is given."""
    given = [name for name, value in values.items() if value is not None]
    if len(given) != 1:
        choices = " or ".join(f"`{name}`" for name in values)
        raise InvalidInputError(f"Give exactly one of {choices}.", given[-1] if given else next(iter(values)))
    return given[0]


Item = TypeVar("Item")
Items = Annotated[list[Item], Field(fail_fast=True)]
NonEmpty = Annotated[list[Item], Field(fail_fast=True, min_length=1)]

Number = Annotated[float, Strict()]
Flag = Annotated[bool, Strict()]
Integer = Annotated[int, Strict()]
Label = Annotated[str, Strict(), Field(min_length=1, max_length=200)]
Identifier = Annotated[Label | Annotated[Integer, Field(ge=-(2**53), le=2**53)], Field(union_mode="left_to_right")]

NonNegative = Annotated[Number, Field(ge=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Correlation = Annotated[Number, Field(ge=-1, le=1)]
InterestRate = Annotated[Number, Field(ge=-1, le=1)]
Spread = Annotated[Number, Field(ge=0, le=MAX_SPREAD)]
Upfront = Annotated[Number, Field(ge=-MAX_UPFRONT, le=MAX_UPFRONT)]
Amount = Annotated[Number, Field(gt=0, le=1e18)]
# Far beyond any market, yet small enough that squares and products stay within a float.
Parameter = Annotated[Number, Field(ge=-1e6, le=1e6)]
NonNegativeParameter = Annotated[Number, Field(ge=0, le=1e6)]
PositiveParameter = Annotated[Number, Field(gt=0, le=1e6)]
