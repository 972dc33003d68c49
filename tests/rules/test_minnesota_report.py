"""The report of 356.55 subd. 6, and the tables of the Commission's staff memo of August 19, 2003."""

import csv
import re
from pathlib import Path

import pytest

import statuary
from scripts import make_purchases
from statuary.cli.main import main

TABLES = Path(__file__).parents[2] / "rules" / "mn" / "tables"
BANDS = "size:1000,5000,10000,20000,40000"
YEARS = ("2000", "2001", "2002")


def rows_in(path):
    return list(csv.DictReader(line for line in path.read_text().splitlines() if not line.startswith("#")))


@pytest.fixture
def summary(tmp_path, capsys):
    def cells(purchases, *options):
        path = tmp_path / "purchases.csv"
        lines = ["year,valued_as,years_purchased,member_payment,liability_change", *purchases]
        path.write_text("\n".join(lines))
        assert main(["summary", "mn/purchase-gain", str(path), *options]) == 0
        table = capsys.readouterr().out.split("\nCovers")[0].splitlines()[2:]
        return [re.split(" {2,}", line.strip()) for line in table if line.strip()]

    return cells


def dollars(cell):
    return float(re.sub("[$,]", "", cell))


def test_a_summary_of_tras_active_purchases_gives_the_averages_of_table_1(summary):
    printed = {
        (row["year"], row["figure"]): row["printed"]
        for row in rows_in(TABLES / "memo-table-1.csv")
        if (row["plan"], row["status"]) == ("tra", "active")
    }
    purchases = [
        f"{year},active,1,{printed[year, 'payment']},{printed[year, 'liability_change']}"
        for year in YEARS
        for _ in range(int(printed[year, "purchases"]))
    ]
    ((count, *amounts),) = summary(purchases, "--output=payment", "--output=added_liability", "--output=gain")
    assert count == "612"
    assert [round(dollars(mean)) for mean in amounts[1::2]] == [20_777, 16_500, 4_277]


@pytest.mark.parametrize(
    ("result", "where", "counts", "percents"),
    [
        ("gained", ["a_gain"], [72, 233, 119, 53, 17, 9], [14, 46, 24, 11, 3, 2]),
        ("gained", ["a_gain", "full_years"], [19, 40, 46, 21, 4, 4], [14, 30, 34, 16, 3, 3]),
        ("lost", ["a_loss"], [17, 66, 15, 9, 1, 1], [16, 61, 14, 8, 1, 1]),
    ],
)
def test_purchases_on_the_edge_of_each_band_give_the_totals_of_tables_2_and_3(
    summary, result, where, counts, percents
):
    rows = {
        (row["scope"], row["year"]): row
        for row in rows_in(TABLES / "memo-tables-2-3.csv")
        if (row["result"], row["status"]) == (result, "active")
    }
    purchases = ["2000,active,1,50000,50000"]  # neither a gain nor a loss
    for year in YEARS:
        for edge in (1, 1_000, 5_000, 10_000, 20_000, 40_000):
            every, whole = (
                int(rows[scope, year][f"from_{edge}"]) for scope in ("all_purchases", "full_years")
            )
            liability = 50_000 + (-edge if result == "gained" else edge)
            purchases += [f"{year},active,{2 if n < whole else 2.5},50000,{liability}" for n in range(every)]
    *bands, _ = summary(purchases, "--by", BANDS, *(f"--where={each}" for each in where))
    assert [int(band[1]) for band in bands] == counts
    assert [float(band[2].rstrip("%")) for band in bands] == pytest.approx(percents, abs=0.5)


def test_only_purchases_that_lowered_the_liability_are_listed_as_in_table_4(summary):
    purchases = ["2000,active,0.14,500,-60", "2001,retired,0.05,500,-172181", "2001,active,1,500,0"]
    rows = summary(purchases, "--rows", "--where=added_liability<0", "--output=added_liability")
    assert [dollars(row[-1]) for row in rows] == [-60, -172_181]


def test_the_sample_comes_from_its_script(tmp_path):
    make_purchases.main(tmp_path / "sample.csv")
    assert (tmp_path / "sample.csv").read_text() == make_purchases.SAMPLE.read_text()


def test_the_report_sets_the_statutory_price_against_the_computed_liability():
    members = rows_in(make_purchases.SAMPLE)

    def outputs(rule_id):
        rule = statuary.load(rule_id)
        names = {each.name for each in rule.inputs} & set(members[0])
        batch = rule.batch({name: [each[name] for each in members] for name in names})
        assert set(batch.status) == {"ok"}
        return batch.outputs

    report = outputs("mn/purchase-report")
    gains = outputs("mn/356.55")["price"] - outputs("mn/accrued-liability")["liability_change"]
    assert list(report["gain"]) == pytest.approx(list(gains), abs=0.005)


def test_a_liability_is_never_computed_for_a_plan_whose_benefits_are_not_recorded():
    member = rows_in(make_purchases.SAMPLE)[0] | {"plan": "duluth_teachers"}
    result = statuary.load("mn/purchase-report").calc(**member, member_payment=10_000, annuity_bought=900)
    assert result.status == "error"
    assert "does not cover plan duluth_teachers" in result.reasons[0].message
