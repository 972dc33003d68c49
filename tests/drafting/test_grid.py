import pytest

from statuary.drafting.grid import read_grid
from statuary.errors import StatuaryError
from statuary.graph.graph import Input
from statuary.values.kinds import DATE, MONEY, RATE, YEARS, YES_NO, Kind, Type


def values_of(type, text):
    axis = read_grid({"x": text}, [Input("x", type, "", True)]).axes[0]
    return " | ".join(map(axis.shown, range(len(axis.values))))


@pytest.mark.parametrize(
    ("type", "text", "values"),
    [
        (YEARS, "1..3", "1 | 2 | 3"),
        (YEARS, "0.1..0.3:0.1", "0.1 | 0.2 | 0.3"),
        (YEARS, "10,1..2.5,2", "1 | 2 | 10"),
        (RATE, "4%..5%:0.5%", "4% | 4.5% | 5%"),
        (RATE, "-1%..1%", "-1% | 0% | 1%"),
        (MONEY, "$46,000", "$46,000.00"),
        (MONEY, "40,000,50000,$60,000.50", "$40,000.00 | $50,000.00 | $60,000.50"),
        (MONEY, "40,000..50,000:10,000", "$40,000.00 | $50,000.00"),
        (DATE, "1962-07-01..1960-07-01", "1960-07-01 | 1961-07-01 | 1962-07-01"),
        (DATE, "2020-02-29..2024-02-29:2y", "2020-02-29 | 2022-02-28 | 2024-02-29"),
        (DATE, "1/31/2021..3/31/2021:1m", "2021-01-31 | 2021-02-28 | 2021-03-31"),
        (DATE, "2021-01-01..2021-01-20:10d", "2021-01-01 | 2021-01-11"),
        (DATE, "July 1, 2022,2021-07-01", "2021-07-01 | 2022-07-01"),
        (YES_NO, "yes,no", "yes | no"),
        (Type(Kind.CHOICE, ("a", "b", "c")), "c,a", "c | a"),
        (Type(Kind.LIST, item=MONEY), "1,000; 2,000", "$1,000.00; $2,000.00"),
    ],
)
def test_lists_and_ranges(type, text, values):
    assert values_of(type, text) == values


@pytest.mark.parametrize(
    ("type", "text", "message"),
    [
        (MONEY, "1000..2000", "Say how far apart"),
        (YEARS, "1..5:0", "must be above zero"),
        (YEARS, "1...5", "is not a range"),
        (YEARS, "1..", "is not a range"),
        (YEARS, "1,,2", "A value is blank"),
        (YEARS, "0..1:0.0000001", "Take longer steps"),
        (DATE, "2020-01-01..2021-01-01:week", "Write 1y, 6m or 10d"),
    ],
)
def test_a_bad_range_says_what_to_write(type, text, message):
    with pytest.raises(StatuaryError, match=f"x: .*{message}"):
        values_of(type, text)


def test_a_grid_is_every_combination(desk):
    desk.amend("draft", "replace cost_rate = 11%")
    found = desk.run("compare leave salary=1000,3000 years=1..6 paid_on=2005-01-01 --amend draft --json").json
    assert (found["rows"], found["higher"], found["still_ineligible"]) == (12, 10, 2)
    assert (found["total_before"], found["total_after"]) == (4000 * 15 / 10, 4000 * 15 * 11 / 100)
    assert found["cliffs"] == []


def test_a_grid_too_large_is_refused(desk):
    ran = desk.run("compare leave salary=1..2000:1 years=1..1000 paid_on=2005-01-01")
    assert (ran.status, "The grid has 2,000,000 members" in ran.text) == (2, True)


def cliffs(ran):
    return [
        (each["kind"], each["input"], each["between"], each["after"], each["found"])
        for each in ran.json["cliffs"]
    ]


def test_a_jump_is_found_to_the_day_between_the_points_of_the_grid(desk):
    desk.amend("draft", "notwithstanding cost_rate = 15% when paid_on >= 2004-03-17")
    grid = "leave salary=1000 years=1,2 paid_on=2001-01-01..2008-01-01"
    ran = desk.run(f"compare {grid} --amend draft --json")
    assert cliffs(ran) == [("jump", "paid_on", ["2004-03-16", "2004-03-17"], [200, 300], "after")]
    assert ran.json["cliffs"][0]["places"] == 2
    assert cliffs(desk.run(f"compare {grid} --base-amend draft --json"))[0][-2:] == ([200, 200], "before")


def test_buying_more_for_less_is_a_fall(desk):
    desk.amend("draft", "notwithstanding cost_rate = 5% when years > 3.5")
    assert cliffs(
        desk.run("compare leave salary=100000 years=1..5 paid_on=2005-01-01 --amend draft --json")
    ) == [
        ("fall", "years", [3, 4], [30_000, 20_000], "after"),
        ("jump", "years", [3.5, 3.5001], [35_000, 17_500.5], "after"),
    ]


def test_a_jump_that_the_slope_hides_from_the_grid_is_found(desk):
    desk.amend("draft", "replace counted_years = if years < 2.3 then years else years - 0.2")
    ran = desk.run("compare leave salary=100000 years=1..5 paid_on=2005-01-01 --amend draft --json")
    assert cliffs(ran) == [("jump", "years", [2.2999, 2.3], [22_999, 21_000], "after")]


def test_a_steep_slope_or_a_corner_is_no_cliff(desk):
    desk.amend("draft", "replace counted_years = max(years - 2.5, 0) ^ 2 * 10")
    assert (
        cliffs(desk.run("compare leave salary=1000 years=1..5 paid_on=2005-01-01 --amend draft --json")) == []
    )


def test_where_only_whole_values_have_an_answer_neighbours_are_compared(desk):
    desk.rule(
        "whole",
        """
        input age: years "Age"
        check age: age = floor(age) else "Whole years."
        output price = age * $10 + (if age > 62 then $500 else $0)
        """,
    )
    assert cliffs(desk.run("compare whole age=60..66 --json")) == [
        ("jump", "age", [62, 63], [620, 1130], "both")
    ]


def test_356_55_charges_less_once_a_purchase_moves_retirement_under_65(desk):
    # Age 58 and 14 years of service reach 90 at (90 - 72 - bought) / 2 years on: at 65 with 4 years bought.
    member = "plan=tra birth_date=1945-07-01 entry_date=1988-09-01 purchase_date=2003-07-01 service=14"
    member += " salary=50000 years_purchased=1..5 --reading tier_1_formula=step_before_65"
    found = cliffs(desk.run(f"compare mn/356.55 {member} --json"))
    assert [each[:3] for each in found] == [
        ("fall", "years_purchased", [4, 5]),
        ("jump", "years_purchased", [4, 4.0001]),
    ]
    assert found[0][3][1] == 50_000 * (5 + 5) / 100 * 5  # the minimum price
