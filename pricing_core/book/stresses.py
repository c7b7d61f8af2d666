"""Scenarios that a user states: each is a name and a list of shocks."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Annotated, Any, NamedTuple, get_args

from pydantic import Field, WrapValidator

from pricing_core.base.errors import Inside, PricingError
from pricing_core.base.fields import Items, Label, NonEmpty, doc
from pricing_core.base.limits import checkpoint
from pricing_core.base.models import Frozen
from pricing_core.base.validation import validated
from pricing_core.book.work import BookWork
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.catalog import AnyShock
from pricing_core.market.factors.shock import Shock, Shocks
from pricing_core.market.scenario import Scenario
from pricing_core.tables.rows import Rows

MOST_SCENARIOS = 100_000
_SHOCKS_BY_TYPE: dict[str, type[Shock]] = {shock.model_fields["type"].default: shock for shock in get_args(AnyShock)}
# Fewer shocks of one type in a row are read as quickly by their models.
_LEAST_FOR_COLUMNS = 16
_WORK_A_STEP = 10


class BookScenario(Frozen):
    """One state of the market."""

    name: Label = doc("Your name for it; it is echoed.")
    shocks: Items[Annotated[AnyShock, Field(discriminator="type")]] = doc("They apply in this order.")


class Stress(NamedTuple):
    """A scenario as it is held: a long run of alike shocks stands in columns, as one step."""

    name: str
    steps: Sequence[Shock | Shocks]


@dataclass(frozen=True)
class Stresses:
    stresses: Sequence[Stress]

    @property
    def names(self) -> list[str]:
        return [stress.name for stress in self.stresses]

    def work(self, book_work: BookWork) -> float:
        """The units of work to apply all the shocks, and to revalue what each scenario can touch."""
        return sum(
            _WORK_A_STEP * len(stress.steps) + book_work.scenario([step.reach for step in stress.steps])
            for stress in self.stresses
        )

    def scenarios(self, market: BuiltMarket) -> Iterator[Scenario]:
        for number, stress in enumerate(self.stresses):
            scenario, place = Scenario(market), 0
            for step in stress.steps:
                checkpoint()
                try:
                    step.apply(scenario)
                except PricingError as error:
                    path, message = error.faults[0]
                    offset, *fields = (0, *path) if isinstance(step, Shock) else path
                    with Inside("scenarios", number, "shocks", place + int(offset)):
                        raise type(error)(message, *fields) from None
                place += 1 if isinstance(step, Shock) else len(step)
            yield scenario


def _steps(shocks: Any) -> list[Shock | Shocks]:
    """Raises a `ValueError`, `TypeError` or `KeyError` at any fault, for the model to name."""
    if type(shocks) is not list:
        raise TypeError
    steps: list[Shock | Shocks] = []
    for kind, alike in groupby(shocks, itemgetter("type")):
        model, rows = _SHOCKS_BY_TYPE[kind], list(alike)
        columns = model.in_columns(rows) if len(rows) >= _LEAST_FOR_COLUMNS else None
        steps += [columns] if columns else [validated(model, row) for row in rows]
    return steps


def _as_stresses(scenarios: Any, as_models: Callable[[Any], Any]) -> Stresses | None:
    if scenarios is None or isinstance(scenarios, Stresses):
        return scenarios
    with suppress(ValueError, TypeError, KeyError):
        if 0 < len(scenarios) <= MOST_SCENARIOS:
            names = Rows(BookScenario, scenarios).column("name")
            return Stresses([Stress(name, _steps(row["shocks"])) for name, row in zip(names, scenarios, strict=True)])
    return Stresses([Stress(scenario.name, scenario.shocks) for scenario in as_models(scenarios)])


# Callers give a list, and the function gets `Stresses`.
StatedScenarios = Annotated[
    Annotated[NonEmpty[BookScenario], Field(max_length=MOST_SCENARIOS)] | None,
    WrapValidator(_as_stresses),
    doc("Each stands alone. Give these or a `history`."),
]
