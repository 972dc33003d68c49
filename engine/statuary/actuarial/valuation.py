"""Present values over a career with several decrements, and the entry-age-normal cost method.

A career is three lists with an item for each year, the first being the year of entry or any before it:

- `leaving`: the chance that a member in service at the year's start leaves during it, for any cause;
- `benefits`: over those causes, the sum of each one's chance times the value of its benefit on leaving;
- `pay`: the pay of a member who stays all year.

For one case a list is a sequence of numbers. For columns it is a sequence of columns, and a career shorter
than the longest is padded with zeros.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from statuary.actuarial.columns import TOLERANCE, Answer, Domain, Numbers, choose, power

Years = Sequence[Any]
_LOWEST_RATE, _HIGHEST_RATE = -0.5, 1.0


class _Career(NamedTuple):
    leaving: Years
    discount: Any
    timing: Any
    years_past: Any

    def values(self, amounts: Years, timing: Any) -> tuple[Any, Any]:
        """The amounts' value at the start and after the years past, each to a member then in service."""
        to_payment = power(self.discount, timing)
        value = now = 0.0
        # Working backward never divides by the chance of still being in service, which may be nothing.
        for year in range(len(amounts) - 1, -1, -1):
            value = amounts[year] * to_payment + (1.0 - self.leaving[year]) * self.discount * value
            now = choose(self.years_past == year, value, now)
        return value, now

    def of_benefits(self, benefits: Years) -> tuple[Any, Any]:
        return self.values(benefits, self.timing)

    def of_pay(self, pay: Years) -> tuple[Any, Any]:
        """Those who leave are paid for the part of the year that they work. Pay falls at mid-year."""
        unworked = 1.0 - self.timing
        earned = [amount * (1.0 - gone * unworked) for amount, gone in zip(pay, self.leaving, strict=True)]
        return self.values(earned, 0.5)


def _checked(
    lists: Sequence[Years], interest: Numbers, years_past: Numbers, timing: Numbers
) -> tuple[Domain, _Career]:
    leaving = lists[0]
    if any(len(each) != len(leaving) for each in lists):
        raise ValueError("each list must have an item for every year, so all must be the same length")
    domain = Domain(interest, years_past, timing, *(each[0] for each in lists if len(each)))
    return domain, _Career(
        [domain.within(chance, 0.0, 1.0, "the chance of leaving in a year", ".0%") for chance in leaving],
        1.0 / (1.0 + domain.within(interest, _LOWEST_RATE, _HIGHEST_RATE, "the interest rate", ".0%")),
        domain.within(timing, 0.0, 1.0, "the timing of a decrement within its year"),
        domain.whole(years_past, 0, len(leaving), "the years past"),
    )


def value_of_benefits(
    leaving: Years, benefits: Years, interest: Numbers, years_past: Numbers = 0.0, timing: Numbers = 0.5
) -> Answer:
    """The present value of future benefits, for a member still in service after `years_past`."""
    domain, career = _checked((leaving, benefits), interest, years_past, timing)
    return domain.answer(lambda: career.of_benefits(benefits)[1])


def value_of_pay(
    leaving: Years, pay: Years, interest: Numbers, years_past: Numbers = 0.0, timing: Numbers = 0.5
) -> Answer:
    """The present value of future pay, for a member still in service after `years_past`."""
    domain, career = _checked((leaving, pay), interest, years_past, timing)
    return domain.answer(lambda: career.of_pay(pay)[1])


def _pay_values(domain: Domain, career: _Career, pay: Years) -> tuple[Any, Any]:
    at_entry, now = career.of_pay(pay)
    domain.require(at_entry > TOLERANCE, "the career has no pay to spread the cost over")
    return at_entry, now


def entry_age_cost(
    leaving: Years, benefits: Years, pay: Years, interest: Numbers, timing: Numbers = 0.5
) -> Answer:
    """The normal cost rate: the level share of pay that, paid from entry, meets all the benefits."""
    domain, career = _checked((leaving, benefits, pay), interest, 0.0, timing)
    pay_at_entry = _pay_values(domain, career, pay)[0]
    return domain.answer(lambda: career.of_benefits(benefits)[0] / pay_at_entry)


def entry_age_liability(
    leaving: Years, benefits: Years, pay: Years, interest: Numbers, years_past: Numbers, timing: Numbers = 0.5
) -> Answer:
    """The accrued liability after `years_past`: future benefits less future normal costs."""
    domain, career = _checked((leaving, benefits, pay), interest, years_past, timing)
    pay_at_entry, future_pay = _pay_values(domain, career, pay)

    def liability() -> Any:
        at_entry, future = career.of_benefits(benefits)
        return future - at_entry * (future_pay / pay_at_entry)

    return domain.answer(liability)
