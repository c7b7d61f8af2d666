"""Recovery: a fixed fraction, one that changes in time, or a random one that is independent of everything else."""

from abc import abstractmethod
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator
from scipy.linalg import eigh_tridiagonal
from scipy.special import expit

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError, UnsupportedModelError
from pricing_core.base.fields import Fraction, NonEmpty, Number, doc
from pricing_core.base.models import Frozen
from pricing_core.curves.points import require_same_length
from pricing_core.dates.calendar import Calendar, TimeList
from pricing_core.numerics.quadrature import gauss_rule_of
from pricing_core.processes.factor import quotes_of
from pricing_core.processes.parameters import Steps, knots_and_order
from pricing_core.single_name.model import CreditModel

Convention = Literal["zero", "treasury", "par", "market_value"]


class RandomRecovery(Frozen):
    @abstractmethod
    def rule(self, order: int) -> tuple[Floats, Floats]:
        """Gauss nodes and weights: E[f(R)] is the weighted sum, exactly for polynomials below twice the order."""

    @abstractmethod
    def sample(self, count: int, random: np.random.Generator) -> Floats: ...


class BetaRecovery(RandomRecovery):
    """A beta distribution, with mean p / (p + q)."""

    type: Literal["beta"] = Field("beta", description="The kind of distribution.")
    p: Number = Field(ge=1e-6, le=1e6, description="The first shape parameter, without a unit.")
    q: Number = Field(ge=1e-6, le=1e6, description="The second shape parameter, without a unit.")

    def rule(self, order: int) -> tuple[Floats, Floats]:
        # The Jacobi matrix from the distribution's continued fraction, which holds for every p and q.
        p, q, n = self.p, self.q, np.arange(1, order)
        total = p + q + 2 * n
        odd = np.append(p / (p + q), (n + p) * (n + p + q - 1) / ((total - 1) * total))
        even = np.append(0, n * (n + q - 1) / ((total - 2) * (total - 1)))
        nodes, vectors = eigh_tridiagonal(odd + even, np.sqrt(odd[:-1] * even[1:]))
        return np.clip(nodes, 0, 1).astype(float), np.asarray(vectors[0] ** 2, dtype=float)

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        return random.beta(self.p, self.q, count)


class LogitNormalRecovery(RandomRecovery):
    """R = 1 / (1 + exp(-Y)), where Y is normal."""

    type: Literal["logit_normal"] = Field("logit_normal", description="The kind of distribution.")
    mu: Number = Field(ge=-30, le=30, description="The mean of Y, without a unit.")
    sigma: Number = Field(ge=0, le=30, description="The standard deviation of Y, without a unit.")

    def rule(self, order: int) -> tuple[Floats, Floats]:
        # The trapezoidal rule converges geometrically, at a spacing set by the poles of the logistic function.
        normal = np.linspace(-9, 9, int(72 * max(self.sigma, 2)) + 1)
        nodes, weights = gauss_rule_of(expit(self.mu + self.sigma * normal), np.exp(-(normal**2) / 2), order)
        return np.clip(nodes, 0, 1), weights

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        return np.asarray(expit(random.normal(self.mu, self.sigma, count)))


class PiecewiseRecovery(Frozen):
    """A recovery by the time of default: `values[i]` holds up to `times[i]`, and the last one goes on."""

    type: Literal["piecewise"] = Field("piecewise", description="The kind of recovery.")
    times: TimeList = doc("Years or ISO dates, in any order.")
    values: NonEmpty[Fraction] = doc("One for each time, as a fraction: 0.4 is 40%.")

    @model_validator(mode="after")
    def _one_value_a_time(self) -> Self:
        require_same_length(self.times, self.values, "values")
        return self

    def steps(self, calendar: Calendar) -> Steps:
        with Inside("recovery"):
            knots, order = knots_and_order(self.times, calendar)
        return Steps(knots, [self.values[index] for index in order])


def _kind(value: Any) -> Any:
    kind = value.get("type") if isinstance(value, dict) else getattr(value, "type", "<fraction>")
    return kind if isinstance(kind, str) else None


Recovery = Annotated[
    Annotated[Fraction, Tag("<fraction>")]
    | Annotated[BetaRecovery, Tag("beta")]
    | Annotated[LogitNormalRecovery, Tag("logit_normal")]
    | Annotated[PiecewiseRecovery, Tag("piecewise")],
    Discriminator(
        _kind,
        custom_error_type="recovery",
        custom_error_message="Give a fraction, or an object whose `type` is `beta`, `logit_normal` or `piecewise`",
    ),
    doc("The share recovered at default: a fraction (0.4 is 40%), a random distribution, or fractions by time."),
]
CdsRecovery = Annotated[
    Recovery | None, doc("The share recovered at default (0.4 is 40%); by default that of the model's `cds_quotes`.")
]
RecoveryConvention = Annotated[
    Convention,
    doc(
        "What the recovery is a share of: nothing (`zero`), the remaining flows free of risk (`treasury`), "
        "the face (`par`), or the value just before default (`market_value`)."
    ),
]


# A recovery that does not depend on the time of default.
ConstantRecovery = float | RandomRecovery
# Any recovery, with its dates turned into years.
ResolvedRecovery = ConstantRecovery | Steps


def piecewise_recovery_error(what: str) -> UnsupportedModelError:
    return UnsupportedModelError(
        f"{what} takes no recovery that changes in time. Give one fraction. A `piecewise` recovery works in bonds "
        "under `par`, in CDS in year fractions and their options, and in vulnerable options.",
        "recovery",
        rooted=True,
    )


def constant_recovery(recovery: ConstantRecovery | PiecewiseRecovery) -> ConstantRecovery:
    if isinstance(recovery, PiecewiseRecovery):
        raise piecewise_recovery_error("This calculation")
    return recovery


def resolved(recovery: ConstantRecovery | PiecewiseRecovery, calendar: Calendar) -> ResolvedRecovery:
    return recovery.steps(calendar) if isinstance(recovery, PiecewiseRecovery) else recovery


def recovery_rule(recovery: ConstantRecovery, order: int) -> tuple[Floats, Floats]:
    return recovery.rule(order) if isinstance(recovery, RandomRecovery) else (np.array([recovery]), np.ones(1))


def mean_recovery(recovery: ConstantRecovery) -> float:
    return float(recovery.rule(1)[0][0]) if isinstance(recovery, RandomRecovery) else recovery


def loss_given_default(recovery: ConstantRecovery | PiecewiseRecovery | None, model: CreditModel) -> float:
    """1 - E[R] for a CDS, whose recovery defaults to that of the model's quotes."""
    if recovery is not None:
        return 1 - mean_recovery(constant_recovery(recovery))
    if (quotes := quotes_of(model.intensity)) is None:
        raise InvalidInputError("Add a `recovery`, such as 0.4; only `cds_quotes` bring their own.", "recovery")
    return 1 - quotes.recovery


def losses_by_time(
    recovery: ConstantRecovery | PiecewiseRecovery | None, model: CreditModel, calendar: Calendar
) -> Steps:
    """The loss given default of a CDS, as a step function of the time of default."""
    if not isinstance(recovery, PiecewiseRecovery):
        return Steps.constant(loss_given_default(recovery, model))
    knots, recoveries = recovery.steps(calendar)
    return Steps(knots, [1 - value for value in recoveries])
