"""Copies and subclasses of the classes of parameters."""

import copy
import pickle
from collections.abc import Callable
from datetime import date, datetime
from functools import cached_property
from typing import Any
from uuid import UUID, uuid4

import pandas as pd
import pytest
from pydantic import Field, PrivateAttr, ValidationError, field_validator

import pricing_core as pc
from tests.core.book.mixed import book
from tests.support import CIR, FLAT, QUOTES, TRADE, refused

MODEL = {"rates": FLAT, "intensity": CIR}


@pytest.mark.parametrize(
    ("model", "update", "pointer"),
    [
        (pc.Cir(**CIR), {"initial": -1}, "/initial"),
        (pc.Cir(**CIR), {"sigma": float("nan")}, "/sigma"),
        (pc.Cir(**CIR), {"intial": 0.05}, "/intial"),
        (pc.Cir(**CIR), {"type": "vasicek"}, "/type"),
        (pc.CreditModel(**MODEL), {"intensity": CIR | {"initial": -1}}, "/intensity/initial"),
        (pc.Tranche(attachment=0, detachment=0.03), {"attachment": 0.05}, "/detachment"),
        (pc.Trade(**TRADE), {"side": "Sell"}, "/side"),
    ],
)
def test_a_changed_copy_is_checked(model, update, pointer):
    with refused(pointer):
        model.model_copy(update=update)
    with refused(pointer), pytest.deprecated_call():
        model.copy(update=update)


def test_a_changed_copy_is_what_a_new_one_would_be():
    terms = {"quotes": [{"tenor": "5Y", "rate": 0.03}], "currency": "USD"}
    moved = pc.RateQuoteCurve(**terms).model_copy(update={"currency": "GBP"})
    assert moved == pc.RateQuoteCurve(**terms | {"currency": "GBP"})
    assert moved.swap_day_count != pc.RateQuoteCurve(**terms).swap_day_count
    assert pc.Trade(**TRADE).model_copy(update={"maturity": "2030-06-20"}).maturity == date(2030, 6, 20)


def test_models_and_functions_survive_copying():
    for item in (pc.Market(**book()["market"]), pc.price_cds, pc.value_book_files):
        assert pickle.loads(pickle.dumps(item)) == copy.deepcopy(item) == item


def test_a_class_raises_pydantics_error_for_every_fault():
    late = datetime(2030, 1, 1, 3)
    with pytest.raises(ValidationError, match="time of day"):
        pc.Trade(**TRADE | {"maturity": late})
    with refused("/maturity", saying="time of day"):
        pc.Trade(**TRADE).model_copy(update=pd.Series({"maturity": late}))


def test_a_class_can_be_made_from_attributes():
    (row,) = pd.DataFrame([TRADE]).itertuples()
    assert pc.Trade.model_validate(row, from_attributes=True) == pc.Trade(**TRADE)


def test_a_subclass_keeps_its_own_fields_as_they_are():
    class DeskTrade(pc.Trade):
        books: tuple[str, ...] = ()
        hook: Callable[[float], float] | None = None
        booked: datetime
        anything: Any = None
        owner: str = Field(alias="Owner")
        uid: UUID = Field(default_factory=uuid4)
        _seen: int = PrivateAttr(0)

    trade = DeskTrade(**TRADE, booked=datetime(2026, 12, 15, 10, 30), anything=(1, 2), Owner="flow")
    trade._seen = 1
    changed = trade.model_copy(update={"coupon": 0.05})
    assert dict(changed) == dict(trade) | {"coupon": 0.05} and (changed.anything, changed._seen) == ((1, 2), 1)
    with refused("/coupon"):
        trade.model_copy(update={"coupon": -1})


def test_a_copy_does_not_run_a_subclasss_own_checks_again():
    class CirInBasisPoints(pc.Cir):
        @field_validator("initial", mode="before")
        @classmethod
        def _from_basis_points(cls, value):
            return value / 1e4

        @cached_property
        def half_life(self):
            return 0.69 / self.kappa

    cir = CirInBasisPoints(**CIR | {"initial": 200})
    assert cir.half_life > 0 and cir.model_copy(update={"sigma": 0.3}).initial == 0.02


def test_a_subclass_of_a_curve_stays_one():
    class SourcedCurve(pc.CdsQuoteCurve):
        source: str = "desk"

    assert pc.CreditModel(intensity=SourcedCurve(**QUOTES)).intensity.source == "desk"


def test_a_copy_keeps_a_subclasss_own_defaults():
    class Treasury(pc.Bond):
        coupon: float = 0.04
        face: float = 100

    assert Treasury(maturity=5).model_copy(update={"maturity": 2}) == Treasury(maturity=2, coupon=0.04, face=100)
