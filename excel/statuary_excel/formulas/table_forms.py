"""Looking up a table, and growth along a salary scale."""

from functools import reduce

from statuary.functions.arithmetic import SLACK
from statuary.functions.pensions import scale_of
from statuary.functions.tables import Table
from statuary.values.kinds import NUMERIC, ORDERED
from statuary_excel.formulas.arguments import Form, Inexpressible, Site, only_if
from statuary_excel.formulas.data import YEARS_SERVED
from statuary_excel.formulas.terms import (
    NO_VALUE,
    ONE,
    Term,
    all_of,
    block,
    call,
    choose,
    down,
    equal,
    ladder,
    part,
    whole_part,
)

_MOST_ROWS = 20_000


def _look_up(site: Site, number: Term, *keys: Term) -> Term:
    tables = site.possible(0)
    cases = [(equal(number, site.data.number(each)), _in_table(site, each, keys)) for each in tables]
    return ladder(cases, NO_VALUE)


def _in_table(site: Site, table: Table, keys: tuple[Term, ...]) -> Term:
    if len(table.rows) > _MOST_ROWS:
        raise Inexpressible(f"its table has over {_MOST_ROWS:,} rows")
    lookup, key = site.data.lookup(table), keys[-1]
    columns = [block(each) for each in lookup.keys]
    if len(keys) == 1 and table.between:
        row = part("row of the table", call("MATCH", key + SLACK, columns[0], 1))
    else:
        tests = [
            call("ABS", column - value) <= SLACK if key_type.kind in NUMERIC else equal(column, value)
            for column, value, key_type in zip(columns, keys, table.type.keys, strict=True)
        ]
        if table.between and table.type.keys[-1].kind in ORDERED:
            tests[-1] = columns[-1] <= key + SLACK
        found = call("SUMPRODUCT", call("MAX", reduce(Term.__mul__, tests) * block(lookup.positions)))
        found = part("row of the table, or 0", found)
        row = only_if(found > 0, found)
    value = call("INDEX", block(lookup.values), row)
    if table.between != "interpolated":
        return value
    beyond = key - call("INDEX", columns[-1], row)
    return value + choose(beyond > SLACK, beyond * call("INDEX", block(lookup.slopes), row), 0)


def _final_average(site: Site, number: Term, served: Term, years: Term, count: Term = ONE) -> Term:
    data = site.data
    for table in site.possible(0):
        try:
            data.add_scale(table, scale_of(table))
        except ValueError as error:
            raise Inexpressible(str(error)) from None
    column = part("column of the salary scale", call("MATCH", number, block(data.scale_numbers), 0))
    count, years = site.whole(count, 1, 50), site.within(years, -150, 150)
    now = part(
        "row of today's pay", whole_part(site.within(served, 0, 150) + SLACK) + (1 - YEARS_SERVED.start)
    )
    last = now + whole_part(years)
    last = part(
        "row of the last year's pay", only_if(all_of([last >= count, last <= len(YEARS_SERVED)]), last)
    )
    fraction = part("part year", years - whole_part(years))
    if count is ONE:
        level, rate = (call("INDEX", block(each), last, column) for each in (data.pay_levels, data.raises))
        total = level * (1 + rate) ** fraction
    else:
        level, rate = (
            down(each, last - (count - 1), last, column) for each in (data.pay_levels, data.raises)
        )
        total = call("SUMPRODUCT", level * (1 + rate) ** fraction)
    return total / call("INDEX", block(data.pay_levels), now, column) / count


FORMS: dict[str, Form] = {
    "look up": _look_up,
    "salary_growth": _final_average,
    "final_average": _final_average,
}
