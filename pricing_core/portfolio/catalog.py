"""Every loss model. A new one is one more name here."""

from typing import Annotated

from pydantic import Field

from pricing_core.base.fields import doc
from pricing_core.dates.calendar import Calendar
from pricing_core.portfolio.base import Pool
from pricing_core.portfolio.gaussian_copula import GaussianCopula
from pricing_core.portfolio.hawkes import Hawkes
from pricing_core.portfolio.longstaff_rajan import LongstaffRajan
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates

LossModel = Annotated[
    LongstaffRajan | Hawkes | GaussianCopula,
    Field(discriminator="type", description="The distribution of the pool's losses."),
]
RatesForQuotes = Annotated[Rates | None, doc("Needed only to bootstrap names that are given by `cds_quotes`.")]


def undiscounted_pool(loss_model: LossModel, rates: Rates | None, calendar: Calendar) -> Pool:
    return loss_model.build(calendar, build_rates(rates, calendar) if rates else None)
