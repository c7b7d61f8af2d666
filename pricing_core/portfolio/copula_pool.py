"""A built copula: the distributions of its loss, of what is recovered and of its defaults."""

from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtri

from pricing_core.base import work
from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.errors import InvalidInputError, UnsupportedModelError
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.base.notices import Notice, tolerance_not_reached
from pricing_core.portfolio.base import Distribution, Paths, Pool
from pricing_core.portfolio.base_correlation import BaseCorrelation
from pricing_core.portfolio.copula_loss import DISTRIBUTION_TOLERANCE, PRICE_TOLERANCE, REMEDY, CopulaLossDistribution
from pricing_core.portfolio.factor_distributions import NORMAL, DoubleT
from pricing_core.portfolio.lattice import Lattice
from pricing_core.portfolio.names import Names
from pricing_core.portfolio.recursion import mixed_pmf
from pricing_core.portfolio.unequal_basket import BASKET_TOLERANCE, UNEQUAL_BASKET_MULTIPLE, UnequalBasket


class CopulaPool(Pool):
    remedy = REMEDY

    def __init__(
        self,
        names: Names,
        correlation: float | BaseCorrelation,
        degrees: float | None = None,
        floor: float | None = None,
    ):
        """`degrees` makes it a double t, and a `floor` makes recovery random."""
        if floor is not None and floor > (lowest := float((1 - names.losses / names.sizes).min())) + 1e-12:
            raise InvalidInputError(
                f"It can be no higher than any name's recovery: from 0 to {lowest:.6g}.", "recovery_floor"
            )
        self.names, self.correlation, self._degrees, self._floor = names, correlation, degrees, floor
        self._factor_distribution = DoubleT(degrees) if degrees else NORMAL
        self.defaults_so_far, self.is_consistent = names.defaults, not isinstance(correlation, BaseCorrelation)
        self.realized_loss = names.realized_loss
        self.name_count = names.defaults + names.alive
        self.losses = CopulaLossDistribution(names, self._factor_distribution, floor, of_losses=True)
        self.largest_loss = self.losses.largest
        self._last: tuple[bytes, Floats] | None = None
        self._basket_error = 0.0

    def scaled(self, hazard_scale: float) -> "CopulaPool":
        return CopulaPool(self.names.scaled(hazard_scale), self.correlation, self._degrees, self._floor)

    @cached_property
    def recoveries(self) -> CopulaLossDistribution:
        return CopulaLossDistribution(self.names, self._factor_distribution, self._floor, of_losses=False)

    @property
    def knots(self) -> Floats:  # type: ignore[override]
        return self.names.knots

    def marginals(self, t: Floats) -> Floats:
        if self._last is None or self._last[0] != t.tobytes():
            self._last = t.tobytes(), self.names.default_probabilities(t)
        return self._last[1]

    @property
    def _single_correlation(self) -> float:
        if isinstance(self.correlation, BaseCorrelation):
            message = "Base correlations price tranches, but describe no law of the loss. Give one `correlation`."
            raise UnsupportedModelError(message, "loss_model", "base_correlation")
        return self.correlation

    def correlations_at(self, caps: Floats) -> Floats:
        base = self.correlation
        return base.at(caps) if isinstance(base, BaseCorrelation) else np.full(caps.size, base)

    def capped_losses(self, t: Floats, caps: Floats, correlations: Floats | None = None) -> Floats:
        """E[min(L(t), cap)], shaped (time, cap). `correlations` has one for each cap, in place of the model's."""
        return self.losses.capped(
            self.marginals(t), caps, self.correlations_at(caps) if correlations is None else correlations
        )

    def written_down(self, t: Floats, caps: Floats, correlations: Floats | None = None) -> Floats:
        distribution, marginals = self.recoveries, self.marginals(t)
        capped = distribution.capped(
            marginals, 1 - caps, self.correlations_at(caps) if correlations is None else correlations
        )
        return np.asarray(distribution.mean(marginals)[:, None] - capped)

    def index_losses(self, t: Floats) -> tuple[Floats, Floats]:
        names, default_probs = self.names, self.marginals(t)
        return (
            names.realized_loss + default_probs @ (names.counts * names.losses),
            names.defaulted_size + default_probs @ (names.counts * names.sizes),
        )

    def loss_distribution(self, t: Floats) -> Distribution:
        lattice, correlation = self.losses.lattice, self._single_correlation
        values = self.realized_loss + lattice.values
        pmf = self.losses.mixture(self.marginals(t), correlation, values.size, DISTRIBUTION_TOLERANCE)[:, :-1]
        if lattice.split_unit and self._floor is None:
            # The loss of every name is likely at a high correlation, and is known exactly: it leaves the lattice.
            can_lose = self.names.losses > 0
            all_lost = self._counts_below(t, int(self.names.counts @ can_lose), DISTRIBUTION_TOLERANCE, can_lose)[
                :, -1:
            ]
            all_lost_pmf = mixed_pmf(
                np.ones((1, lattice.counts.size)), lattice.counts, lattice.points[None], np.ones(1), values.size
            )
            pmf = np.hstack((np.maximum(pmf - all_lost * all_lost_pmf[:-1], 0), all_lost))
            values = np.append(values, self.largest_loss)
        order = values.argsort(kind="stable")
        return Distribution(np.minimum(values[order], self.largest_loss), pmf[:, order])

    def count_distribution(self, t: Floats) -> Floats:
        pmf = self._counts_below(t, self.names.alive + 1, DISTRIBUTION_TOLERANCE)[:, :-1]
        return np.pad(pmf, ((0, 0), (self.defaults_so_far, 0)))

    def _counts_below(self, t: Floats, size: int, neglected: float, counted: Bools | bool = True) -> Floats:
        return self._counts(counted).mixture(self.marginals(t), self._single_correlation, size, neglected)

    def _counts(self, counted: Bools | bool = True) -> CopulaLossDistribution:
        """The distribution of the number of defaults among the `counted` entries."""
        lattice = Lattice.of(np.ones(self.names.counts.size) * counted, self.names.counts)
        return CopulaLossDistribution(self.names, self._factor_distribution, None, of_losses=True, lattice=lattice)

    def _at_least(self, t: Floats, further: Ints) -> Floats:
        """P(so many further defaults or more), shaped (time, count)."""
        pmf = self._counts_below(t, int(further.max()), PRICE_TOLERANCE)
        return np.asarray(np.minimum(pmf[:, ::-1].cumsum(axis=1)[:, ::-1][:, further], 1))

    def nth_default(self, t: Floats, ranks: list[int]) -> tuple[Floats, Floats]:
        """The expected loss and the probability of each nth default, per unit of a living name's average notional."""
        _require_none("A basket", recovery_floor=self._floor)
        names, further = self.names, np.array(ranks) - self.defaults_so_far
        losses = names.losses / (names.sizes @ names.counts / names.alive)
        probability = self._at_least(t, further)
        if np.ptp(losses) < 1e-14:
            return losses[0] * probability, probability
        _require_none("A basket of unequal losses", degrees_of_freedom=self._degrees)
        basket = UnequalBasket(names, losses, self._single_correlation, further, self.marginals, self._at_least)
        paid, error = basket.paid_by(t)
        if error >= BASKET_TOLERANCE:
            self._basket_error = max(self._basket_error, error)
        return paid, probability

    def cost(self, t: Floats, caps: Floats | None = None) -> float:
        if caps is None:
            return self.losses.mixture_cost(
                self.marginals(t), self._single_correlation, self.losses.lattice.values.size
            )
        return self.losses.capped_cost(self.marginals(t), caps, self.correlations_at(caps))

    def nth_default_cost(self, t: Floats, ranks: list[int]) -> float:
        cost = self._counts().mixture_cost(
            self.marginals(t), self._single_correlation, max(ranks) - self.defaults_so_far
        )
        return cost * (UNEQUAL_BASKET_MULTIPLE if np.ptp(self.names.losses) else 1)

    def simulation_cost(self, t: Floats, paths: int) -> float:
        """Each name draws one normal number, which is then compared with its threshold at each time."""
        return paths * self.names.alive * (work.PER_DRAW / 2 + t.size * work.PER_CELL / 10)

    def simulate(self, t: Floats, paths: int, shown: int, random: np.random.Generator) -> Paths:
        """Simulated paths. The intensity is that of the survivors given the common factor, over the step ahead."""
        _require_none("A simulation", degrees_of_freedom=self._degrees, recovery_floor=self._floor)
        names, correlation = self.names, self._single_correlation
        cells = names.alive * max(paths, t.size + 1)
        require_cells(cells, "Lower `sample_paths`, or use fewer names.", "sample_paths")
        ahead = np.append(t, 2 * t[-1] - t[-2])
        thresholds = ndtri(self.marginals(ahead)).repeat(names.counts, axis=1)
        each_loss = names.losses.repeat(names.counts)
        common = random.standard_normal((paths, 1))
        latent = correlation**0.5 * common + (1 - correlation) ** 0.5 * random.standard_normal((paths, names.alive))
        losses, (intensities, counts) = np.empty((t.size, paths)), np.empty((2, t.size, shown))
        for index in range(t.size):
            checkpoint()
            defaulted = latent <= thresholds[index]
            losses[index] = names.realized_loss + defaulted @ each_loss
            counts[index] = defaulted[:shown].sum(axis=1)
            distances = correlation**0.5 * common[:shown] - thresholds[index : index + 2, None].clip(-9, 9)
            now, later = log_ndtr(distances / max(1 - correlation, 1e-4) ** 0.5)
            intensities[index] = ((now - later) * ~defaulted[:shown]).sum(axis=1) / (ahead[index + 1] - t[index])
        return Paths(losses, intensities, counts)

    def notices(self, horizon: float) -> list[Notice]:
        notices = self.names.notices(horizon)
        if self._basket_error:
            notices += tolerance_not_reached("The order of defaults, as a share of the protection,", self._basket_error)
        if split_unit := self.losses.lattice.split_unit:
            message = (
                f"The names' losses are random or share no common unit, so each is split between two points of "
                f"a lattice of {split_unit:.2g} of the pool. Mean losses stay exact; a tranche's is slightly smoothed."
            )
            notices.append(Notice(code="losses_on_lattice", message=message))
        return notices


def _require_none(what: str, **fields: float | None) -> None:
    for field, value in fields.items():
        if value is not None:
            message = f"{what} takes no `{field}`, which works for tranches and the law of the loss. Remove it."
            raise UnsupportedModelError(message, "loss_model", field)
