"""Everything that can stand as a short rate or an intensity. A new process is one more name here."""

from typing import Annotated

from pydantic import Field

from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.processes.affine import Affine
from pricing_core.processes.base import PointCurve, QuotedRateCurve
from pricing_core.processes.cir import Cir
from pricing_core.processes.ho_lee import HoLee
from pricing_core.processes.lognormal import Lognormal
from pricing_core.processes.quadratic_gaussian import QuadraticGaussian
from pricing_core.processes.vasicek import Vasicek

OneFactor = HoLee | Vasicek | Cir | Lognormal | QuadraticGaussian

Rates = Annotated[
    PointCurve | QuotedRateCurve | OneFactor,
    Field(discriminator="type", description="The riskless short rate: a curve or a process."),
]
Intensity = Annotated[
    PointCurve | CdsQuoteCurve | OneFactor | Affine,
    Field(discriminator="type", description="The default intensity: a curve or a process."),
]
