"""The terms that set a contract apart from a standard CDS or a fixed-coupon bullet bond, and how sheets spell them.

Many spellings are also ordinary words, or parts of companies' names. So each is listed with the places where it counts.
"""

from typing import NamedTuple

from pricing_core.sheets.reading.headers import word_set


class Term(NamedTuple):
    """A term, with its spellings in lower case. The words of a phrase are joined by underscores."""

    noun: str
    # Spellings that mean nothing else, and so count in any text and any header.
    anywhere: str = ""
    # Spellings that may also be a company's name. They count after the issuer's name, in any note and in any header.
    after_issuer: str = ""
    # Ordinary words. They count after the issuer's name, in a column of types, and in a note of no other words.
    in_names: str = ""
    # Spellings that count only in a column of types, such as Product.
    in_types: str = ""
    # Spellings that count in a header; and those that do so for a bond's row alone.
    in_headers: str = ""
    in_bond_headers: str = ""
    # If so, a CDS's note that names the term is taken to speak of some bond.
    is_of_bonds: bool = True


TRANCHE = Term(
    "a tranche",
    anywhere="tranche tranches tranched trch cdstranche indextranche",
    in_names="mezz mezzanine super_senior first_loss",
    in_types="cdo cso bespoke",
    in_headers="attachment attach detachment detach",
    is_of_bonds=False,
)
OPTION = Term(
    "an option",
    anywhere="swaption swaptions swptn swpn cdsoption indexoption",
    in_names="option options swo payer receiver straddle strangle",
    in_types="opt",
    in_headers="option strike exercise barrier",
    is_of_bonds=False,
)
FIXED_RECOVERY = Term(
    "a fixed recovery",
    anywhere="fixed_recovery recovery_lock recovery_swap zero_recovery digital_cds binary_cds",
    in_types="digital binary recovery lock",
    in_headers="digital binary",
    is_of_bonds=False,
)
OTHER_PRODUCT = Term(
    "the terms of another product",
    anywhere="first_to_default nth_to_default cmcds",
    in_names="lcds lcdx ftd ntd cln credit_linked trs total_return term_loan abs mbs cmbs rmbs clo abx cmbx",
    in_types="loan loans forward fwd basket nth constant irs interest_rate future futures repo covered equity "
    "etf non_standard",
    is_of_bonds=False,
)
RATE_INDEX = Term(
    "a floating rate's index",
    anywhere="sofr sofrrate sofrindx tsfr libor euribor estr estron tibor stibor nibor cibor hibor wibor pribor "
    "jibar bbsw bkbm cdor corra saron tonar aonia eonia fed_funds fedfunds h_15_t usisda",
    in_names="sonia sonio ester tona sora cms cmt",
    in_types="prime",
)
PRODUCTS = (TRANCHE, OPTION, OTHER_PRODUCT)
TERMS = [
    *PRODUCTS,
    FIXED_RECOVERY,
    RATE_INDEX,
    Term("a quanto", anywhere="quanto", is_of_bonds=False),
    Term(
        "a default",
        anywhere="defaulted dflt in_default",
        in_headers="default credit_event in_arrears in_arrs",
        is_of_bonds=False,
    ),
    Term("a right to cancel", anywhere="cancellable cancelable", is_of_bonds=False),
    Term("a notional that changes", anywhere="amortizing amortising accreting", is_of_bonds=False),
    Term(
        "a call",
        anywhere="callable clbl make_whole makewhole kündbar",
        in_names="call called mwc",
        in_headers="call called",
    ),
    Term("a put", anywhere="puttable putable", in_names="put", in_headers="put"),
    Term("an extension", anywhere="extendible extendable soft_bullet"),
    Term(
        "a floating coupon",
        anywhere="frn frns floater floating_rate variable_rate fixed_to_float fixed_to_floating fix_to_float fltg vrn",
        after_issuer="floating flt fltr variabel variabile",
        in_names="float variable var adjustable resettable reset ftf",
        in_headers="float variable",
        in_bond_headers="reset refix fixing margin floor cap index_ratio coupon_index rate_index reference_rate "
        "ref_rate reference_index ref_index base_rate",
    ),
    Term(
        "a stepped coupon",
        anywhere="step_up stepup step_down stepdown step_coupon step_cpn stufenzins",
        in_names="step stepped multi_coupon",
        in_bond_headers="step",
    ),
    Term(
        "amortisation",
        anywhere="amortization amortisation amortizable amortisable amort sinkable sinking sinker",
        in_names="sink amortized amortised pass_through pass_thru",
        in_headers="sink",
        in_bond_headers="redemption",
    ),
    Term("a perpetual life", after_issuer="perp perps perpetual", in_names="undated prp", in_headers="undated"),
    Term(
        "payment in kind",
        anywhere="pay_in_kind payment_in_kind paid_in_kind paid_kind pik_toggle",
        after_issuer="pik in_kind deferrable",
        in_names="toggle",
        in_headers="toggle",
    ),
    Term(
        "a conversion or a write-down",
        anywhere="convertible convrtbl exchangeable additional_tier_1 wandelanleihe wandelanleihen convertibile",
        after_issuer="coco cocos at_1 rt_1 cvt cnv contngt",
        in_names="contingent hybrid cv conv",
        in_headers="contingent hybrid",
        in_bond_headers="conversion",
    ),
    Term(
        "a link to inflation",
        anywhere="inflation_linked index_linked inflation_indexed inflation_protected linker ukrpi cpurnsa cptfemu",
        after_issuer="infl ilb hicp hicpx",
        in_names="inflation tips tii cpi rpi i_l indexed",
        in_types="linked",
        in_headers="inflation tips cpi",
    ),
    Term(
        "flat trading",
        anywhere="trading_flat trades_flat traded_flat non_accrual nonaccrual non_accruing",
        in_names="flat",
        in_headers="flat",
    ),
]

# Phrases in which a term's word means something else.
HARMLESS_PHRASES = word_set(
    "credit_default floating_rate_payer floating_payer fixed_rate_payer fixed_payer fixed_receiver floating_leg "
    "floating_amount float_leg flat_spread flat_curve flat_hazard option_adjusted margin_call step_in market_cap "
    "to_default given_default on_default at_default default_probability default_prob default_risk default_swap "
    "to_call to_put fixed_interest default_rate flat_price de_cv de_c_v convertible_arb at_amortized at_amortised "
    "convertible_arbitrage swaption_exercise option_exercise in_tranches first_tranche second_tranche third_tranche "
    "last_tranche next_tranche final_tranche two_tranches three_tranches four_tranches several_tranches"
)
# The words of the standard terms, as in `Fixed`, `Bullet` or `At Maturity`.
STANDARD_WORDS = word_set(
    "fixed fix fxd bullet straight plain vanilla standard regular normal conventional zero coupon cpn rate interest "
    "at maturity cash pay receive accruing performing current par senior unsecured none not applicable nc ncl "
    "noncallable noncall life simple fest festzins festverzinslich fixe fijo fisso vast"
)
