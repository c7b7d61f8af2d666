"""The frozen base class of parameters and results, and the field types that they share."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, Strict

from pricing_core.base.errors import InvalidInputError

MAX_SPREAD = 5
# The highest coupon for a hundred years.
MAX_UPFRONT = 500


def _for_client_generators(schema: dict[str, Any]) -> None:
    """No reply holds a null and no request needs one, so an optional field is just not required."""
    for name, field in schema["properties"].items():
        field.pop("title", None)
        if is_optional := field.get("default", 0) is None:
            del field["default"]
        if {"type": "null"} in field.get("anyOf", ()):
            others = [member for member in field.pop("anyOf") if member != {"type": "null"}]
            schema["properties"][name] = field = (others[0] if len(others) == 1 else {"anyOf": others}) | field
        # Python may leave `type` out, since the class says it. JSON cannot.
        if name == "type" and "const" in field and not is_optional:
            field.pop("default", None)
            schema["required"] = ["type", *schema.get("required", [])]


class Frozen(BaseModel):
    """Immutable, finite, and with no unknown fields."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True, json_schema_extra=_for_client_generators
    )

    def require_one_of(self, *names: str) -> str:
        return require_one_of(**{name: getattr(self, name) for name in names})


class Request(Frozen):
    """The whole of a request. Its validator is built with the class, and not while a user waits."""

    model_config = ConfigDict(defer_build=False)


class Output(Frozen):
    """A result or a part of one. Its schema stays open, since later releases may add fields."""

    model_config = ConfigDict(extra="ignore")


def doc(description: str) -> Any:
    """The description of a field or argument, as it appears in the OpenAPI spec."""
    return Field(description=description)


def require_one_of(**values: object) -> str:
    """The name of the only value that is given."""
    given = [name for name, value in values.items() if value is not None]
    if len(given) != 1:
        choices = " or ".join(f"`{name}`" for name in values)
        raise InvalidInputError(f"Give exactly one of {choices}.", given[-1] if given else next(iter(values)))
    return given[0]


class Notice(Output):
    """Something about a valid result that its reader should know."""

    code: str = doc("A stable name for the kind of warning, such as `feller_violated`.")
    message: str = doc("What happened, and what it means for the result.")


class Result(Output):
    warnings: list[Notice] = doc("Things to know about this result; empty if there are none.")


def check_units(largest_spread: float) -> list[Notice]:
    if largest_spread <= 1:
        return []
    message = f"A spread or coupon of {largest_spread:g} is {largest_spread:.0%} a year. 100 bp is written 0.01."
    return [Notice(code="check_units", message=message)]


def check_resendable(**largest: float | None) -> list[Notice]:
    """By field of a result, its largest spread or volatility. No request takes one above `MAX_SPREAD`."""
    fields = [f"`{field}`" for field, value in largest.items() if value is not None and value > MAX_SPREAD]
    if not fields:
        return []
    message = (
        f"{' and '.join(fields)}: a value above {MAX_SPREAD} ({MAX_SPREAD:.0%} a year) is right here, but would be "
        "refused in a request, as a mistake of units. Send the upfront or the price in its place."
    )
    return [Notice(code="cannot_be_sent_back", message=message)]


def tolerance_not_reached(subject: str, error: float) -> list[Notice]:
    message = f"{subject} did not settle on its finest grid, and leaves an error of about {error:.2g}."
    return [Notice(code="tolerance_not_reached", message=message)]


def distinct(notices: list[Notice]) -> list[Notice]:
    """The first notice of each code."""
    return list({notice.code: notice for notice in reversed(notices)}.values())[::-1]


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
