"""What `compare` and `solve` say when an amendment or a value makes no difference."""

import pytest

LATER = '"leave", from 2015-01-01'
CASE = "salary=50000 years=5.5 paid_on=2005-01-01"


def test_as_of_dates_both_sides_and_on_says_that_it_does_not(desk):
    desk.amend("idle", "fee = $5", LATER)
    both = desk.run(f"compare leave {CASE} --amend idle --as-of 2015-01-01 --json").json
    assert (both["unchanged"], both["total_before"], both["before"]["options"]["on"]) == (
        1,
        27_500,
        "2015-01-01",
    )
    assert (both["before"]["amendments"], both["after"]["amendments"]) == ([], ["idle"])
    one = desk.run(f"compare leave {CASE} --amend idle --on 2015-01-01").text
    assert (
        "gained by 1 member" in one and "The two sides differ in date" in one and "--as-of 2015-01-01" in one
    )
    assert desk.run(f"compare leave {CASE} --as-of 2015-01-01 --on 2015-01-01").status == 2


@pytest.mark.parametrize(
    ("change", "target", "why"),
    [
        ("replace cost_rate = 12%", '"leave", from 2016-01-01', "it starts later, on 2016-01-01"),
        ("notwithstanding cost_rate = 12% when salary > $90,000", LATER, "nobody meets its condition"),
        ('require salary < $90,000 else "Too much."', '"leave"', "it moves neither price nor eligibility"),
        (
            "replace cost_rate = by date\n  from 2000-01-01: 10%\n  from 2017-01-01: 11%",
            '"leave"',
            "later, on 2017-01-01",
        ),
        ("replace cap = 7\nnotwithstanding cost_rate = 1% when salary > $90,000", LATER, "it moves neither"),
        (
            "notwithstanding cost_rate = 10% when salary > $70,000",
            LATER,
            "it moves neither price nor eligibility",
        ),
    ],
)
def test_an_amendment_that_changes_no_member_says_why(desk, change, target, why):
    desk.amend("bill", change, target)
    assert why in desk.run("compare leave members.csv --amend bill").text


def test_no_date_is_advised_once_every_member_is_past_it(desk):
    desk.amend("bill", "notwithstanding cost_rate = 12% when salary > $70,000", '"leave", from 2001-01-01')
    said = desk.run("compare leave members.csv --amend bill").text
    assert "rises by $8,800.00" in said and "--as-of" not in said and "changes no member" not in said


def test_solve_names_the_exception_that_governs(desk):
    desk.amend("bill", "[1] notwithstanding cost_rate = 8% when years > 1")
    said = desk.run(
        "solve leave salary=50000 years=2 paid_on=2005-01-01 --amend bill --for cost_rate --target 9000"
    ).text
    assert "no effect on this case: price is $8,000.00" in said and "nearest" not in said
    assert "An exception governs: cost_rate = 8% when years > 1 [Code 1, 1]" in said
