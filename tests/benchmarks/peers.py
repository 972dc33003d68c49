"""The whole of the SB 669 rule, dates and eligibility included, in OpenFisca and in plain NumPy."""

from datetime import date

import numpy as np
from openfisca_core.entities import build_entity
from openfisca_core.parameters import ParameterNode
from openfisca_core.periods import DateUnit
from openfisca_core.simulations import SimulationBuilder
from openfisca_core.taxbenefitsystems import TaxBenefitSystem
from openfisca_core.variables import Variable

PERIOD = "2024"
NUMBERS = ("normal_cost_rate", "pay_year_1", "pay_year_2", "pay_year_3", "years_purchased", "military_years")


def years_between(start, end):
    first_month = start.astype("datetime64[M]")
    day = start - first_month

    def anniversary(years):
        month = first_month + 12 * years
        return np.minimum(month + day, (month + 1).astype("datetime64[D]") - 1)

    whole = (end.astype("datetime64[Y]") - start.astype("datetime64[Y]")).astype(np.int64)
    whole -= anniversary(whole) > end
    last = anniversary(whole)
    return whole + (end - last) / (anniversary(whole + 1) - last)


def numpy_prices(case):
    average_pay = (case["pay_year_1"] + case["pay_year_2"] + case["pay_year_3"]) / 3
    growth = 1.0475 ** years_between(case["entry_date"], case["payment_date"])
    price = np.minimum(case["normal_cost_rate"], 0.1) * average_pay * case["years_purchased"] * growth
    eligible = case["vested"] & (case["years_purchased"] + case["military_years"] <= 5)
    return np.where(eligible, np.floor(price * 100 + 0.5) / 100, np.nan)


def openfisca_system():
    officer = build_entity(key="officer", plural="officers", label="Officer", is_person=True)
    system = TaxBenefitSystem([officer])
    values = {"rate_cap": 0.1, "interest_rate": 0.0475, "service_cap": 5}
    system.parameters = ParameterNode(
        "", data={name: {"values": {"2000-01-01": value}} for name, value in values.items()}
    )

    def declare(name, value_type, formula=None):
        members = {"value_type": value_type, "entity": officer, "definition_period": DateUnit.YEAR}
        system.add_variable(type(name, (Variable,), members | ({"formula": formula} if formula else {})))

    def eligible(each, period, parameters):
        years = each("years_purchased", period) + each("military_years", period)
        return each("vested", period) & (years <= parameters(period).service_cap)

    def yearly_cost(each, period, parameters):
        pay = each("pay_year_1", period) + each("pay_year_2", period) + each("pay_year_3", period)
        return np.minimum(each("normal_cost_rate", period), parameters(period).rate_cap) * pay / 3

    def interest_years(each, period):
        return years_between(each("entry_date", period), each("payment_date", period))

    def price(each, period, parameters):
        growth = (1 + parameters(period).interest_rate) ** each("interest_years", period)
        amount = each("yearly_cost", period) * each("years_purchased", period) * growth
        return np.where(each("eligible", period), np.round(amount, 2), 0)

    for name in NUMBERS:
        declare(name, float)
    for name, value_type in (("entry_date", date), ("payment_date", date), ("vested", bool)):
        declare(name, value_type)
    declare("eligible", bool, eligible)
    for formula in (yearly_cost, interest_years, price):
        declare(formula.__name__, float, formula)
    return system


def openfisca_prices(system, case):
    simulation = SimulationBuilder().build_default_simulation(system, len(case["vested"]))
    for name, values in case.items():
        simulation.set_input(name, PERIOD, values)
    return simulation.calculate("price", PERIOD)
