"""The default measure D(dt): today's value of 1 paid if default comes in dt."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, sorted_distinct
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.base.pricer import not_finite
from pricing_core.numerics.exponentials import decay_moments
from pricing_core.numerics.quadrature import gauss_legendre
from pricing_core.processes.parameters import Steps
from pricing_core.single_name.credit import Credit

_NODES, _WEIGHTS = gauss_legendre(5)
# A panel is evaluated at its start, its stop and its nodes. The two rows weigh these into ∫f and ∫u f.
_POINTS = np.concatenate(([0, 1], _NODES))[:, None]
_START, _STOP = range(2)
_RULES = np.pad([_WEIGHTS, _WEIGHTS * _NODES], ((0, 0), (2, 0)))
_MEAN_RULE = _RULES[0]
# The Legendre coefficient of degree 6 through those points. The rule's error is that of degree 10.
_ROUGHNESS = np.linalg.inv(np.polynomial.legendre.legvander(2 * _POINTS[:, 0] - 1, 6))[6]
# The rows of the panels' integrals: ∫D(dt), ∫(t - the panel's start) D(dt) and ∫Z dt.
_MASS, _MOMENT, _ANNUITY = range(3)
_SPLIT = 4
_MAX_ROUNDS = 30
_REMEDY = "Ask for fewer or shorter maturities."


class DefaultMeasure(NamedTuple):
    """Integrals of the default measure. Each array has the shape of the times T that were asked for."""

    risky_discount: Floats  # Z(T)
    mass: Floats  # D((start, T])
    moment: Floats  # ∫t D(dt) over (start, T]
    annuity: Floats  # ∫Z dt over (start, T]


def default_measure(credit: Credit, times: Floats, loss: float = 1.0, start: float = 0.0) -> DefaultMeasure:
    """Integrates the default measure from `start` to each of `times`, of which none is earlier.

    With `loss` below 1, `risky_discount` and `annuity` are those of Z(t; loss).
    """
    knots = credit.knots
    if knots.size:
        knots = knots[(knots > start) & (knots < times.max())]
    cuts = sorted_distinct(np.concatenate(([start], times, knots), axis=None))
    require_cells(16 * cuts.size, _REMEDY)
    starts, ends = cuts[:-1], cuts[1:]
    # Between default dates first: a panel that ends on one stops just short of its step.
    stops = np.where(np.isin(ends, credit.dates.times), np.nextafter(ends, 0), ends) if credit.dates else ends
    integrate = _exact_panels if credit.is_piecewise_flat else _gauss_panels
    risky_discount, before, panels = integrate(credit, cuts, stops, loss)
    panels[_MOMENT] += starts * panels[_MASS]
    if credit.dates:
        step = before - risky_discount[1:]
        panels[_MASS] += step
        panels[_MOMENT] += ends * step
    totals, places = np.zeros((3, cuts.size)), cuts.searchsorted(times)
    panels.cumsum(axis=1, out=totals[:, 1:])
    mass, moment, annuity = totals.take(places, axis=1)
    return DefaultMeasure(risky_discount[places], mass, moment, annuity)


def paid_at_default(credit: Credit, amounts: Steps, times: Floats, start: float = 0.0) -> Floats:
    """∫amount(t) D(dt) over (start, T], for each time T."""
    knots = credit.dates.snap(np.array(amounts.knots)).clip(start, times.max())
    at_knots, at_times = np.split(default_measure(credit, np.append(knots, times), start=start).mass, [knots.size])
    at_starts, values, piece = np.append(0, at_knots), np.array(amounts.values), knots.searchsorted(times)
    earlier_pieces = np.append(0, (values[:-1] * np.diff(at_starts)).cumsum())
    return np.asarray(earlier_pieces[piece] + values[piece] * (at_times - at_starts[piece]))


def _exact_panels(credit: Credit, cuts: Floats, stops: Floats, loss: float) -> tuple[Floats, Floats, Floats]:
    """Z at the cuts, Z at the stops, and each panel's integrals."""
    widths, count = cuts[1:] - cuts[:-1], cuts.size
    log, rate, intensity = credit.expectation(np.concatenate((cuts, stops)), 1.0, loss)
    risky_discount, hazard = np.exp(log), intensity[count:]
    zeroth, first, _ = decay_moments((rate[count:] + loss * hazard) * widths) * (risky_discount[: count - 1] * widths)
    return risky_discount[:count], risky_discount[count:], np.array([hazard * zeroth, hazard * first * widths, zeroth])


def _gauss_panels(credit: Credit, cuts: Floats, stops: Floats, loss: float) -> tuple[Floats, Floats, Floats]:
    """Z at the cuts, Z at the stops, and each panel's integrals by Gauss rules.

    A panel is split until it reproduces ∫(r + loss λ) Z dt = Z(start) - Z(stop).
    """
    (first, before), panels, failed = _gauss_round(credit, cuts[:-1], stops, loss, None)
    ends_on_a_date = stops[-1] < cuts[-1]
    risky_discount = np.concatenate(
        (first, np.exp(credit.log_risky_discount(cuts[-1:], loss)) if ends_on_a_date else before[-1:])
    )
    if not failed.any():
        return risky_discount, before, panels
    panels[:, failed] = 0
    starts, owner = cuts[:-1], np.arange(stops.size)
    for _ in range(_MAX_ROUNDS):
        edges = np.linspace(starts[failed], stops[failed], _SPLIT + 1, axis=1)
        starts, stops, owner = edges[:, :-1].ravel(), edges[:, 1:].ravel(), owner[failed].repeat(_SPLIT)
        checkpoint()
        require_cells(16 * starts.size, _REMEDY)
        _, parts, failed = _gauss_round(credit, starts, stops, loss, risky_discount[0])
        parts[_MOMENT] += (starts - cuts[owner]) * parts[_MASS]
        np.add.at(panels.T, owner[~failed], parts.T[~failed])
        if not failed.any():
            return risky_discount, before, panels
    raise not_finite("default time")


def _gauss_round(
    credit: Credit, starts: Floats, stops: Floats, loss: float, scale: float | None
) -> tuple[Floats, Floats, Bools]:
    """Z at the panels' starts and stops, their integrals, and which of them fail the check.

    `scale` is Z where the measure starts; by default, at the first panel.
    """
    widths = stops - starts
    t = starts + widths * _POINTS
    t[_STOP] = stops
    if credit.rates.dynamics:
        t[_START] = np.nextafter(starts, stops)
    log, rate, intensity = credit.expectation(t.ravel(), 1.0, loss)
    risky_discount = np.exp(log)
    panels = np.empty((3, widths.size))
    density = (intensity * risky_discount).reshape(t.shape)
    np.dot(_RULES, density, out=panels[:_ANNUITY])
    interest, risky_discount = _MEAN_RULE.dot((rate * risky_discount).reshape(t.shape)), risky_discount.reshape(t.shape)
    np.dot(_MEAN_RULE, risky_discount, out=panels[_ANNUITY])
    panels *= widths
    panels[_MOMENT] *= widths
    first, last = risky_discount[_START], risky_discount[_STOP]
    error = np.abs(interest * widths + loss * panels[_MASS] + (last - first))
    if credit.rates.dynamics:
        # The errors of r and λ can cancel in that identity, so the density must also be smooth by itself.
        size = np.abs(density).max(axis=0) + 1e-300
        error = np.maximum(error, widths * size * np.abs(_ROUGHNESS.dot(density) / size) ** (10 / 6))
    return (
        risky_discount[:2],
        panels,
        error > credit.consistency * (first + last) + 1e-17 * (scale or first[0]) + 1e-300,
    )
