import os
import re
import shlex
import subprocess
import sys
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import openpyxl
import pytest

import statuary
from scripts import make_samples
from statuary.cli.main import main
from statuary.files import members
from statuary.grids import limits
from statuary.rule import Rule
from tests.files.rules import rows_of, run
from tests.files.support import workbook
from tests.writing import HEAD, write

ROOT = Path(__file__).parents[2]
MEMBERS = """\
Member ID,Plan,Bought,Salary,Vested,Note
007,Teachers,12/31/2009,"$46,000.00",,=1+1
008,police fire,2010-01-01,46000,Y,"a, b"
009,teachers,2010-01-01,46000,no,
010,teachers,2010-01-01,lots,yes,
011,police_fire,2010-01-01,-5,yes,
"""


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(members, "BLOCK_ROWS", 2)


def test_each_row_is_priced_under_the_law_of_its_date_and_a_bad_row_fails_alone(tmp_path, capsys):
    assert run(tmp_path, "batch", MEMBERS, "-o", tmp_path / "out.csv") == 1
    lines = (tmp_path / "out.csv").read_text().splitlines()
    assert lines[:3] == [
        "Member ID,Plan,Bought,Salary,Vested,Note,status,price,charged,large,paid,fund,message",
        '007,Teachers,12/31/2009,"$46,000.00",,\'=1+1,ok,4600.00,0.1,no,2009-12-31,teachers,',
        '008,police fire,2010-01-01,46000,Y,"a, b",ok,9200.00,0.2,yes,2010-01-01,police_fire,'
        "Warning: Police are priced as teachers.",
    ]
    assert "no,,ineligible,,,,,,Only a vested member may buy." in lines[3]
    assert 'error,,,,,,"salary: ""lots"" is not an amount' in lines[4]
    printed = capsys.readouterr().out
    assert "5 rows: 3 priced, 1 ineligible, 1 failed.\n  Row 5: salary" in printed
    assert re.findall("Warning: .*", printed) == ["Warning: Police are priced as teachers. (2 rows)"]


def test_a_workbook_result_has_formatted_numbers_and_records_its_law(tmp_path):
    run(tmp_path, "batch", MEMBERS, "-o", tmp_path / "out.xlsx", "--on", "2005-01-01")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    sheet, day = book["Results"], datetime(2009, 12, 31)
    assert [cell.value for cell in sheet[2]] == [
        *("007", "Teachers", day, 46000, None, "=1+1", "ok", 4600, 0.1, "no", day, "teachers", None)
    ]
    assert (sheet["F2"].data_type, sheet["H2"].number_format) == ("s", "$#,##0.00")
    assert (sheet["D5"].value, sheet["H5"].value) == ("lots", None)
    about = dict(book["About"].values)
    assert about["Law as of"] == "2005-01-01"
    assert about["Fingerprint"] == statuary.load(tmp_path / "sample.rule", on="2005-01-01").fingerprint


def test_a_workbooks_own_cells_come_back_as_they_were(tmp_path):
    path = workbook(tmp_path, [["id", "bought", "salary"], [7, datetime(2005, 1, 1), 1000]])
    book = openpyxl.load_workbook(path)
    book.active["A2"].number_format = "000"
    book.save(path)
    assert run(tmp_path, "batch", path, "-o", tmp_path / "out.tsv", "plan=teachers") == 0
    assert list(rows_of(tmp_path / "out.tsv", "\t")[0].values())[:5] == [
        "007",
        "2005-01-01",
        "1000",
        "ok",
        "100.00",
    ]
    assert run(tmp_path, "batch", path, "plan=teachers", "-o", tmp_path / "out.xlsx") == 0
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A2"]
    assert (cell.value, cell.number_format) == (7, "000")


def test_half_cents_are_written_away_from_zero(tmp_path):
    salaries = ["160.25", "-160.25", "10.05", "26.75", "-0.01", "123456789012.35"]
    text = "\n".join(["salary", *salaries])
    run(tmp_path, "batch", text, "-o", tmp_path / "out.csv", "plan=teachers", "bought=2005-01-01")
    cents = [(Decimal(salary) / 10).quantize(Decimal("0.01"), ROUND_HALF_UP) + 0 for salary in salaries]
    assert [row["price"] for row in rows_of(tmp_path / "out.csv")] == list(map(str, cents))


def test_the_users_own_status_column_is_kept(tmp_path):
    run(
        tmp_path,
        "batch",
        "plan,bought,salary,Status\nteachers,2005-01-01,1,retired",
        "-o",
        tmp_path / "out.csv",
    )
    (row,) = rows_of(tmp_path / "out.csv")
    assert (row["Status"], row["result_status"]) == ("retired", "ok")


def test_a_row_whose_cells_slipped_is_not_priced(tmp_path):
    text = "military_years,plan,bought,salary\n0,teachers,2005-01-01,46,000"
    assert run(tmp_path, "batch", text, "-o", tmp_path / "out.csv") == 1
    (row,) = rows_of(tmp_path / "out.csv")
    assert (row["status"], row["price"]) == ("error", "")
    assert 'left over: "000"' in row["message"]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_a_fault_found_late_leaves_no_result(tmp_path, capsys, name):
    text = "plan,bought,salary\n" + "teachers,1/2/2005,1\n" * 5 + "teachers,25/2/2005,1\n"
    assert run(tmp_path, "batch", text, "-o", tmp_path / name) == 2
    assert "--day-first" in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["members.csv", "sample.rule"]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_a_file_of_headings_alone_gives_a_result_of_headings(tmp_path, capsys, name):
    assert run(tmp_path, "batch", "plan,bought,salary\n", "-o", tmp_path / name) == 0
    assert "0 rows" in capsys.readouterr().out
    assert (tmp_path / name).stat().st_size


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("members.csv", "is the input"),
        ("out.pdf", "End it in"),
        ("no/out.csv", "no folder"),
        ("out.xlsx", "fit"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_before_any_row_is_priced(
    tmp_path, capsys, monkeypatch, name, message
):
    monkeypatch.setattr(limits, "SHEET_ROWS", 5)
    monkeypatch.delattr(Rule, "batch")
    assert run(tmp_path, "batch", MEMBERS, "-o", tmp_path / name) == 2
    assert message in capsys.readouterr().err
    assert (tmp_path / "members.csv").read_text() == MEMBERS


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_running_out_of_room_gives_one_line_and_no_result(tmp_path, name):
    resource = pytest.importorskip("resource")
    header, first, *_ = (ROOT / "samples/pa-officers.csv").read_text().splitlines()
    (tmp_path / "members.csv").write_text("\n".join([header, *[first] * (1 if name == "out.xlsx" else 99)]))
    finished = subprocess.run(
        [sys.executable, "-B", "-m", "statuary", "batch", "pa/sb669", "members.csv", "-o", name],
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000)),
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 2
    assert re.fullmatch(f"{name} was not written.*\n", finished.stderr)
    assert [path.name for path in tmp_path.iterdir()] == ["members.csv"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress(tmp_path):
    screen, terminal = os.openpty()
    command = ["batch", "pa/sb669", ROOT / "samples/pa-officers.csv", "-o", tmp_path / "out.csv"]
    subprocess.run(
        [sys.executable, "-m", "statuary", *command], stderr=terminal, env=os.environ | {"TERM": "xterm"}
    )
    os.close(terminal)
    with open(screen, "rb", buffering=0) as shown:
        assert b"40 rows" in shown.read(100_000)


def test_a_template_is_accepted_by_batch_and_never_replaces_a_file(tmp_path, capsys):
    path = tmp_path / "members.csv"
    assert main(["template", "pa/sb669", "-o", str(path)]) == 0
    assert path.read_text().startswith("id,normal_cost_rate,pay_year_1,")
    assert main(["batch", "pa/sb669", str(path), "-o", str(tmp_path / "out.csv")]) == 0
    assert main(["template", "pa/sb669", "-o", str(path)]) == 2
    assert "already exists" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("rule", "name"),
    [("mn/purchase", "mn-teachers"), ("pa/act49", "pa-officers"), ("or/invoice", "or-employers")],
)
def test_the_samples_come_from_their_script_and_price_as_they_do_singly(tmp_path, rule, name):
    make_samples.main(tmp_path)
    sample = ROOT / "samples" / f"{name}.csv"
    assert sample.read_text() == (tmp_path / sample.name).read_text()
    assert main(["batch", rule, str(sample), "-o", str(tmp_path / "out.csv")]) == 0
    loaded = statuary.load(rule)
    headline = loaded.outputs[0].name
    for row in rows_of(tmp_path / "out.csv"):
        alone = loaded.calc(**{each.name: row.get(each.name) for each in loaded.inputs})
        assert row["status"] == alone.status
        assert (float(row[headline]) if row[headline] else None) == alone.outputs.get(headline)


@pytest.mark.parametrize(
    "command", re.findall("^statuary (.*)", (ROOT / "docs/member-files.md").read_text("utf-8"), re.MULTILINE)
)
def test_the_commands_in_the_manual_run(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    assert (
        main([str(ROOT / word) if word.startswith("samples/") else word for word in shlex.split(command)])
        == 0
    )


def test_a_warning_about_a_member_stands_in_that_members_row(tmp_path, capsys):
    rule = """
        language 1
        rule "Dues"
        input pay: money "Pay"
        warn "Low." when pay < $10
        warn "{pay} is high." when pay > $1,000
        output due = if pay > $100 then upper else lower
        upper = $2 assumed "Unknown."
        lower = $1 assumed "Unknown."
        version draft, a bill
    """
    write(tmp_path, {"dues.rule": rule, "in.csv": "pay\n50\n500\n50\n5\n5000\n"})
    paths = [str(tmp_path / name) for name in ("dues.rule", "in.csv", "out.csv")]
    assert main(["batch", *paths[:2], "-o", paths[2]]) == 0
    notes = [line.split(",", 3)[3] for line in (tmp_path / "out.csv").read_text().splitlines()[1:]]
    assert notes == ["", "", "", "Warning: Low.", '"Warning: $5,000.00 is high."']
    said = capsys.readouterr().out
    assert said.count("assumed values") == 1 and "a bill, not law, and the answer rests on 2 assumed" in said
    assert said.index("is high") < said.index("About the law")


def test_warnings_that_differ_only_in_an_amount_make_one_line(tmp_path, capsys):
    rule = 'input pay: money "Pay"\noutput due = pay\nwarn "It could be {2 * pay}, or $5." when pay > $1\n'
    write(tmp_path, {"r.rule": HEAD + rule, "m.csv": "pay\n1\n2\n3000\n"})
    assert (
        main(["batch", str(tmp_path / "r.rule"), str(tmp_path / "m.csv"), "-o", str(tmp_path / "o.csv")]) == 0
    )
    assert "It could be an amount that differs by row, or $5. (2 rows)" in capsys.readouterr().out
    assert "$6,000.00" in rows_of(tmp_path / "o.csv")[2]["message"]
