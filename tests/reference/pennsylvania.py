"""Pennsylvania SB 669 (2021), worked from the bill as quoted in the IFO's actuarial note of June 7, 2022.

Act 49 of 2024 has the same price.
"""

from datetime import date

from tests.reference.calendar_years import anniversary, cents, exact, growth, random_date, years_between


def price(
    *,
    normal_cost_rate,
    pay_year_1,
    pay_year_2,
    pay_year_3,
    years_purchased,
    entry_date,
    payment_date,
    vested,
    military_years=0,
    version="pn1674",
):
    """The amount due, or None if the officer may not buy these years."""
    must_be_vested = {"pn733": False, "pn1674": True}[version]
    if must_be_vested and not vested:
        return None
    if exact(years_purchased) + exact(military_years) > 5:
        return None
    rate = min(exact(normal_cost_rate), exact("0.10"))
    average_pay = (exact(pay_year_1) + exact(pay_year_2) + exact(pay_year_3)) / 3
    interest = growth(exact("0.0475"), years_between(entry_date, payment_date))
    return {"price": float(cents(rate * average_pay * exact(years_purchased) * interest))}


def price_under_act_49(
    *, offered=True, credited_elsewhere=False, full_time=True, first_class_city=False, **officer
):
    """53 Pa.C.S. 9121 to 9123: the bill's last printing, at the option of any employer but Philadelphia."""
    if offered and full_time and not first_class_city and not credited_elsewhere:
        return price(**officer)
    return None


def random_case(rng):
    entry_date = random_date(rng, date(1992, 1, 1), date(2019, 6, 30))
    earliest = max(anniversary(entry_date, 3), date(2022, 7, 1))
    payment_date = random_date(rng, earliest, date(2028, 12, 31))
    if rng.random() < 0.2:
        payment_date = anniversary(entry_date, rng.randint(2023, 2028) - entry_date.year)
    years = rng.choice([1, 3, 5, round(rng.uniform(0.1, 5), 2), round(rng.uniform(0.1, 5.6), 1)])
    up_to_the_limit = max(0, round(5 - years, 2))
    pay = rng.uniform(28_000, 70_000)
    return {
        "normal_cost_rate": rng.choice([0.10, round(rng.uniform(0.04, 0.10), 4), rng.randint(5, 22) / 100]),
        "pay_year_1": round(pay, 2),
        "pay_year_2": round(pay * rng.uniform(1, 1.15), 2),
        "pay_year_3": round(pay * rng.uniform(1.1, 1.35), 2),
        "years_purchased": float(years),
        "entry_date": entry_date,
        "payment_date": payment_date,
        "vested": rng.random() < 0.9,
        "military_years": float(rng.choice([0, 0, 0, up_to_the_limit, round(rng.uniform(0, 4), 1)])),
    }
