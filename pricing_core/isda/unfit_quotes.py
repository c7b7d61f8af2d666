"""Why no hazard fits a quote, and which levels would."""

import numpy as np

from pricing_core.base.arrays import Records
from pricing_core.base.errors import NoSolutionError
from pricing_core.base.fields import MAX_SPREAD
from pricing_core.base.wording import workable_range
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.bootstrap import PAR_SPREAD, QUOTED_SPREAD, UPFRONT
from pricing_core.isda.cds_quotes import CdsQuoteCurve

_KINDS = {PAR_SPREAD: "par spread", QUOTED_SPREAD: "quoted spread", UPFRONT: "upfront"}


def unfit_quote_error(spec: CdsQuoteCurve, curve: np.void, pieces: Records, calendar: Calendar) -> NoSolutionError:
    """The error for the first quote that the bootstrap of this `CURVE` left without a hazard."""
    rank, (_, places) = int(curve["solved"]), spec.sorted_days(calendar)
    kind, given, low, high = pieces[rank]["kind"], pieces[rank]["level"], curve["lowest"], curve["highest"]
    if kind == UPFRONT:
        cause = _cause_of_upfront(given, low, high, curve["loss"], is_first=rank == 0)
    else:
        cause = ""
        low, high = (min(spread, MAX_SPREAD) if spread >= 0 else MAX_SPREAD for spread in (low, high))
    hazard = "a negative" if given < low else "an infinite"
    after = f" after the {spec.quotes[places[rank - 1]].maturity} quote" if rank else ""
    return NoSolutionError(
        f"The {spec.quotes[places[rank]].maturity} {_KINDS[kind]} {given:g} needs {hazard} hazard{after}. {cause}"
        f"{_KINDS[kind].capitalize()}s {workable_range(low, high)} would fit.",
        "quotes",
        places[rank],
    )


def _cause_of_upfront(given: float, low: float, high: float, loss: float, *, is_first: bool) -> str:
    if given > max(high, loss - 1e-9):
        return f"It is not below 1 - recovery = {loss:g}, which is all that protection pays: lower the recovery. "
    if given > high:
        return f"Even a default as early as can be pays too little at the recovery {1 - loss:g}. "
    if given < low and is_first:
        return "The buyer would receive more than all the coupons are worth without any default. "
    return ""
