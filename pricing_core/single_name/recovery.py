"""Recovery: a fixed fraction, or a random one that is independent of everything else."""

from abc import abstractmethod
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Discriminator, Field, Tag
from scipy.linalg import eigh_tridiagonal
from scipy.special import expit

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.schema import Fraction, Frozen, Number, doc
from pricing_core.numerics.quadrature import gauss_rule_of
from pricing_core.processes.factor import quotes_of
from pricing_core.single_name.model import CreditModel

Convention = Literal["zero", "treasury", "par", "market_value"]


class RandomRecovery(Frozen):
    @abstractmethod
    def rule(self, order: int) -> tuple[Floats, Floats]:
        """Gauss nodes and weights: E[f(R)] is the weighted sum, exactly for polynomials below twice the order."""

    @abstractmethod
    def sample(self, count: int, random: np.random.Generator) -> Floats: ...


class BetaRecovery(RandomRecovery):
    """A beta law, with mean p / (p + q)."""

    type: Literal["beta"] = Field("beta", description="The kind of law.")
    p: Number = Field(ge=1e-6, le=1e6, description="The first shape parameter, without a unit.")
    q: Number = Field(ge=1e-6, le=1e6, description="The second shape parameter, without a unit.")

    def rule(self, order: int) -> tuple[Floats, Floats]:
        # The Jacobi matrix from the law's continued fraction, which holds for every p and q.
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

    type: Literal["logit_normal"] = Field("logit_normal", description="The kind of law.")
    mu: Number = Field(ge=-30, le=30, description="The mean of Y, without a unit.")
    sigma: Number = Field(ge=0, le=30, description="The standard deviation of Y, without a unit.")

    def rule(self, order: int) -> tuple[Floats, Floats]:
        # The trapezoidal rule converges geometrically, at a spacing set by the poles of the logistic function.
        normal = np.linspace(-9, 9, int(72 * max(self.sigma, 2)) + 1)
        nodes, weights = gauss_rule_of(expit(self.mu + self.sigma * normal), np.exp(-(normal**2) / 2), order)
        return np.clip(nodes, 0, 1), weights

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        return np.asarray(expit(random.normal(self.mu, self.sigma, count)))


def _kind(value: Any) -> Any:
    kind = value.get("type") if isinstance(value, dict) else getattr(value, "type", "<fraction>")
    return kind if isinstance(kind, str) else None


Recovery = Annotated[
    Annotated[Fraction, Tag("<fraction>")]
    | Annotated[BetaRecovery, Tag("beta")]
    | Annotated[LogitNormalRecovery, Tag("logit_normal")],
    Discriminator(
        _kind,
        custom_error_type="recovery",
        custom_error_message="Give a fraction, or an object whose `type` is `beta` or `logit_normal`",
    ),
    doc("The share recovered at default: a fraction (0.4 is 40%), or a random law."),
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


def recovery_rule(recovery: float | RandomRecovery, order: int) -> tuple[Floats, Floats]:
    return recovery.rule(order) if isinstance(recovery, RandomRecovery) else (np.array([recovery]), np.ones(1))


def mean_recovery(recovery: float | RandomRecovery) -> float:
    return float(recovery.rule(1)[0][0]) if isinstance(recovery, RandomRecovery) else recovery


def loss_given_default(recovery: float | RandomRecovery | None, model: CreditModel) -> float:
    """1 - E[R] for a CDS, whose recovery defaults to that of the model's quotes."""
    if recovery is not None:
        return 1 - mean_recovery(recovery)
    if (quotes := quotes_of(model.intensity)) is None:
        raise InvalidInputError("Add a `recovery`, such as 0.4; only `cds_quotes` bring their own.", "recovery")
    return 1 - quotes.recovery
