import re

import openpyxl
import pytest

from statuary.files import members
from statuary.reports import summary
from tests.files.rules import EXPERIENCE, PURCHASE, run

# Priced at 10% before 2010 and 20% after: $1,000, $5,000, $6,000 and $2,000. The last row is ineligible.
MEMBERS = """\
id,plan,bought,salary,vested,Status,Liability Change,full year
007,teachers,2009-01-01,10000,,Active,$500,Y
008,teachers,2009-06-01,50000,,active,($100),N
009,teachers,2010-01-01,30000,,Retired,,Y
010,police_fire,2010-01-01,10000,,,$200,Y
011,teachers,2010-01-01,90000,no,Active,unknown,Y
"""
EXPOSURES = "sex,age,exposure,actual\nF,55,100,12\nF,59,300,18\nF,60,50,15\nM,61,200,30\n"


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(members, "BLOCK_ROWS", 3)


@pytest.fixture
def table(tmp_path, capsys):
    def printed(*options, text=MEMBERS, rule=PURCHASE):
        assert run(tmp_path, "summary", text, *options, rule=rule) == 0
        lines = capsys.readouterr().out.split("\nCovers")[0].splitlines()
        return [re.sub(" {2,}", "|", line.strip()) for line in lines if line.strip("- ")]

    return printed


def test_with_no_options_the_headline_of_the_priced_rows_is_totalled(table):
    assert table() == ["Rows|Total price|Mean price", "4|$14,000.00|$3,500.00"]


def test_groups_within_groups_have_subtotals_and_shares_of_them(table):
    assert table("--by", "plan", "--by", "status") == [
        "plan|Status|Rows|Share|Total price|Mean price",
        "teachers|Active|2|66.7%|$6,000.00|$3,000.00",
        "Retired|1|33.3%|$6,000.00|$6,000.00",
        "Total|3|75.0%|$12,000.00|$4,000.00",
        "police_fire|(blank)|1|100.0%|$2,000.00|$2,000.00",
        "Total|1|25.0%|$2,000.00|$2,000.00",
        "Total|4|100.0%|$14,000.00|$3,500.00",
    ]


def test_years_go_across_and_a_yes_no_is_counted(table):
    assert table("--across", "bought:year", "--output", "large", "--output", "liability_change") == [
        "bought|2009|2010|Total",
        "Rows|2|2|4",
        "With large|1|1|2",
        "Share with large|50.0%|50.0%|50.0%",
        "Total Liability Change|$400.00|$200.00|$600.00",
        "Mean Liability Change|$200.00|$200.00|$200.00",
    ]


def test_a_band_includes_its_lower_edge_and_an_empty_band_is_shown(table):
    assert table("--by", "price:2000,5000,9000", "--output", "charged")[1:] == [
        "under $2,000|1|25.0%|10.00%",
        "$2,000 to under $5,000|1|25.0%|20.00%",
        "$5,000 to under $9,000|2|50.0%|15.00%",
        "$9,000 or more|0|0.0%",
        "Total|4|100.0%|15.00%",
    ]


def test_a_band_edge_is_not_lost_to_binary_fractions(table):
    rule = EXPERIENCE + "output points = age + exposure\n"
    assert 0.7 + 0.1 < 0.8
    assert table("--by", "points:0.8", text="age,exposure\n0.7,0.1", rule=rule)[1].startswith(
        "0.8 or more|1|"
    )


@pytest.mark.parametrize(
    ("tests", "ids"),
    [
        (["full_year"], ["007", "009", "010"]),
        (["full year", "large"], ["009"]),
        (["large=no"], ["007", "010"]),
        (["vested", "military_years=0", "fund=Police Fire"], ["010"]),
        (["status=ACTIVE"], ["007", "008"]),
        (["status!=active"], ["009", "010"]),
        (["status="], ["010"]),
        (["liability_change<0"], ["008"]),
        (["paid>=1/1/2010"], ["009", "010"]),
        (["price>$1,000,000"], []),
    ],
)
def test_where_keeps_the_rows_that_pass_every_test(table, tests, ids):
    lines = table("--rows", "--by", "id", *(f"--where={test}" for test in tests))
    assert [line.split("|")[0] for line in lines[1:]] == ids


def test_listed_rows_give_their_place_in_the_file(table):
    assert table("--rows", "--by", "plan", "--where", "price<3000", "--output", "paid", "--output", "id") == [
        "plan|File row|paid|id",
        "teachers|2|2009-01-01|007",
        "police_fire|5|2010-01-01|010",
    ]


def test_no_rows_is_an_answer(table):
    assert table("--by", "status", "--where", "price<0")[1:] == ["Total|0|$0.00"]


def test_a_ratio_divides_sums_and_is_not_a_mean_of_ratios(table):
    assert table("--by", "age:60,70", "--ratio", "actual/expected", text=EXPOSURES, rule=EXPERIENCE) == [
        "age|Rows|Share|Total actual|Total expected|actual / expected",
        "under 60|2|50.0%|30|40|75.00%",
        "60 to under 70|2|50.0%|45|50|90.00%",
        "70 or more|0|0.0%|0|0",
        "Total|4|100.0%|75|90|83.33%",
    ]


def test_a_page_charts_ratios_of_one_divisor_together_and_keeps_text_as_text(tmp_path):
    ratios = [f"--ratio={ratio}" for ratio in ("actual/exposure", "expected/exposure", "actual/expected")]
    options = ["--by", "sex", "--by", "age:60", *ratios, "-o", tmp_path / "out.html"]
    assert run(tmp_path, "summary", EXPOSURES.replace("M,", "<b>,"), *options, rule=EXPERIENCE) == 0
    page = (tmp_path / "out.html").read_text("utf-8")
    assert re.findall("<figcaption>F: (.*)<", page) == [
        "actual / exposure, expected / exposure by age",
        "actual / expected by age",
    ]
    assert "actual / exposure, under 60: 7.5%" in page
    assert "<b>" not in page


def test_a_workbook_holds_numbers_and_keeps_text_as_text(tmp_path):
    run(
        tmp_path, "summary", MEMBERS.replace("Retired", "=1+1"), "--by", "status", "-o", tmp_path / "out.xlsx"
    )
    row = openpyxl.load_workbook(tmp_path / "out.xlsx")["Summary"][2]
    assert [cell.value for cell in row] == ["=1+1", 1, 0.25, 6000, 6000]
    assert [row[0].data_type, row[2].number_format, row[3].number_format] == ["s", "#,##0.0%", "$#,##0.00"]


def test_failed_rows_are_named_on_the_page_and_in_the_exit_status(tmp_path):
    assert run(tmp_path, "summary", MEMBERS.replace("50000", "x"), "-o", tmp_path / "out.html") == 1
    assert "Row 3: salary" in (tmp_path / "out.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--by statsu", "Did you mean Status"),
        ("--by status:1,2", "no bands"),
        ("--by price:5,000,10,000", "no thousands marks"),
        ("--by price:year", "not a date"),
        ("--by id", "more than 3 groups"),
        ("--rows", "More than 3 rows"),
        ("--output plan", "has no sum"),
        ("--output liability_change", 'Row 5, column "Liability Change": "2oo"'),
        ("--where price", "not a yes/no"),
        ("--where status>a", "Compare it with ="),
        ("--where plan=judges", "not one of"),
        ("--ratio price", "needs two names"),
        ("--rows --across plan", "cannot go with"),
    ],
)
def test_a_table_that_cannot_be_made_says_why(tmp_path, capsys, monkeypatch, options, message):
    monkeypatch.setattr(summary, "MOST_LINES", 3)
    assert run(tmp_path, "summary", MEMBERS.replace("$200", "2oo"), *options.split()) == 2
    assert message in capsys.readouterr().err
