"""Oregon PERS employer contributions, worked from the combined-payroll notice and the rate summaries."""

from datetime import date

from tests.reference.calendar_years import cents, exact, random_date

SEPARATE_FROM = date(2004, 1, 1)
COMBINED_FROM = date(2006, 1, 1)
BOTH_PROGRAMS_FROM = date(2007, 7, 1)


def line(rate, payroll):
    return cents(exact(rate) * payroll)


def opsrp_line(given_rate, published_rate, payroll, period_end):
    if given_rate is None and payroll and period_end >= BOTH_PROGRAMS_FROM:
        raise ValueError("the OPSRP rates must be given after June 2007")
    return line(published_rate if given_rate is None else given_rate, payroll)


def amounts_due(
    *,
    period_end,
    tier12_payroll,
    opsrp_general_payroll,
    normal_cost_rate,
    ual_rate,
    opsrp_police_fire_payroll=0,
    opsrp_general_rate=None,
    opsrp_police_fire_rate=None,
    opsrp_ual_rate=0,
):
    """What one pay period costs under the version in force on its last day; each due is net of credits."""
    if period_end < SEPARATE_FROM:
        raise ValueError("OPSRP began in 2004")
    tier12, general, police_fire = map(
        exact, (tier12_payroll, opsrp_general_payroll, opsrp_police_fire_payroll)
    )
    combined = tier12 + general + police_fire
    tier12_ual = line(ual_rate, combined if period_end >= COMBINED_FROM else tier12)
    opsrp_ual = line(opsrp_ual_rate, combined) if period_end >= BOTH_PROGRAMS_FROM else 0

    tier12_owed = line(normal_cost_rate, tier12) + tier12_ual
    opsrp_owed = (
        opsrp_line(opsrp_general_rate, "0.0804", general, period_end)
        + opsrp_line(opsrp_police_fire_rate, "0.1165", police_fire, period_end)
        + opsrp_ual
    )
    tier12_due = max(0, tier12_owed + min(0, opsrp_owed))
    opsrp_due = max(0, opsrp_owed + min(0, tier12_owed))
    return {
        "total_due": float(tier12_due + opsrp_due),
        "tier12_due": float(tier12_due),
        "opsrp_due": float(opsrp_due),
        "ual_amount": float(tier12_ual + opsrp_ual),
        "unused_credit": float(max(0, -(tier12_owed + opsrp_owed))),
    }


def random_case(rng):
    def payroll():
        # A multiple of $25 times a rate in basis points often ends in exactly half a cent.
        return float(rng.choice([0, 25 * rng.randint(1, 20_000), *[round(rng.uniform(1e3, 9e5), 2)] * 2]))

    def rate(low, high):
        return round(rng.uniform(low, high), 4)

    first, last = rng.choice(
        [
            (SEPARATE_FROM, date(2005, 12, 31)),
            (COMBINED_FROM, date(2007, 6, 30)),
            (BOTH_PROGRAMS_FROM, date(2009, 6, 30)),
        ]
    )
    normal_cost_rate = rate(0.06, 0.16)
    case = {
        "period_end": random_date(rng, first, last),
        "tier12_payroll": payroll(),
        "opsrp_general_payroll": payroll(),
        "normal_cost_rate": normal_cost_rate,
        "ual_rate": rng.choice([0.0, -normal_cost_rate, rate(0, 0.1), rate(-0.06, 0.1), rate(-0.2, -0.04)]),
        "opsrp_police_fire_payroll": rng.choice([0.0, payroll()]),
    }
    if first == BOTH_PROGRAMS_FROM:
        case["opsrp_general_rate"] = rate(0.05, 0.09)
        case["opsrp_police_fire_rate"] = rate(0.08, 0.13)
        case["opsrp_ual_rate"] = rng.choice([0.0, rate(-0.01, 0.02), rate(-0.09, 0)])
    return case


# Each payroll's inputs: its amount, net rate, normal cost, health rate and redirect offset.
PAYROLLS = (
    ("tier12_payroll", "tier12_net_rate", "normal_cost_rate", "tier12_health_rate", "0.024"),
    ("opsrp_general_payroll", "opsrp_general_net_rate", "opsrp_general_rate", "opsrp_health_rate", "0.0065"),
    (
        "opsrp_police_fire_payroll",
        "opsrp_police_fire_net_rate",
        "opsrp_police_fire_rate",
        "opsrp_health_rate",
        "0.0065",
    ),
)


def rate_sheet(case):
    """For each payroll in 2023-27: its amount, its net rate's name, its pension rate and its health rate."""
    shared = sum(exact(case[name]) for name in ("ual_rate", "opsrp_ual_rate", "other_ual_rate"))
    shared -= abs(exact(case["side_account_rate"]))
    return [
        (exact(case[payroll]), net, exact(case[normal]) - exact(redirect) + shared, exact(case[health]))
        for payroll, net, normal, health, redirect in PAYROLLS
    ]


def net_rates(case):
    return {net: float(max(pension, 0) + health) for _, net, pension, health in rate_sheet(case)}


def invoice(case, *, pooled=False):
    """The exact total, with nothing rounded."""
    sheet, cut = rate_sheet(case), abs(exact(case["school_offset_rate"]))
    costs = [payroll * (pension - cut) for payroll, _, pension, _ in sheet]
    pensions = max(sum(costs), 0) if pooled else sum(max(cost, 0) for cost in costs)
    return pensions + sum(payroll * health for payroll, _, _, health in sheet)


def random_invoice(rng):
    """Payrolls are whole hundreds and rates whole basis points, so that no way of rounding matters."""

    def rate(low, high):
        return rng.randint(low, high) / 10_000

    return {
        "pay_date": random_date(rng, date(2025, 7, 1), date(2027, 6, 30)),
        **{payroll: 100 * rng.choice([0, *rng.sample(range(50, 9_000), 3)]) for payroll, *_ in PAYROLLS},
        "normal_cost_rate": rate(1200, 2200),
        "opsrp_general_rate": rate(900, 1100),
        "opsrp_police_fire_rate": rate(1400, 1600),
        "ual_rate": rate(-500, 1500),
        "opsrp_ual_rate": rate(-100, 300),
        "other_ual_rate": rate(-300, 300),
        "side_account_rate": rate(-3000, 3000),
        "tier12_health_rate": rate(0, 60),
        "opsrp_health_rate": rate(0, 50),
        "school_offset_rate": rng.choice([0, rate(-200, 200)]),
    }
