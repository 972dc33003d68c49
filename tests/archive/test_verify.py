import hashlib
import json
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

from tests.office import MEMBER
from tests.writing import HEAD, write

RUNS = [f"calc leave {MEMBER}", "batch leave members.csv -o out.xlsx", "letter leave members.csv -o out"]


def rewritten(edit, with_hashes=False):
    with zipfile.ZipFile("r.zip") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(parts.pop("record.json"))
    edit(parts, manifest)
    if with_hashes:
        manifest["files"] = {name: hashlib.sha256(each).hexdigest() for name, each in parts.items()}
    with zipfile.ZipFile("r.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in {**parts, "record.json": json.dumps(manifest)}.items():
            archive.writestr(name, each)


def replacing(name, old, new):
    def edit(parts, _):
        assert old in parts[name]
        parts[name] = parts[name].replace(old, new)

    return edit


@pytest.mark.parametrize("run", RUNS)
def test_a_record_verifies_with_the_library_and_the_inputs_gone(office, run):
    office.enter("factor", None, "2010-01-01", "Letter A", [(1, 1.0), (3, 2.0)])
    write(
        office.folder, {"bills/bill.rule": 'language 1\namendment "A"\namends "leave"\n  replace fee = $1\n'}
    )
    assert (
        "It holds members' data"
        in office.run(f"{run} --amend bills/bill.rule --on 2021-01-01 --record r.zip").text
    )
    assert b'"price": 18001.0' in zipfile.ZipFile("r.zip").read("results.jsonl")  # 50,000 x 12% x 2 x 1.5 + 1
    for folder in (office.library, "bills"):
        shutil.rmtree(folder)
    Path("members.csv").unlink()
    ran = office.run("verify r.zip", library=False)
    assert ran.status == 0 and "The same:" in ran.text and "wording" not in ran.text


@pytest.mark.parametrize("run", RUNS)
def test_under_todays_library_each_difference_has_its_clause(office, run):
    office.run(f"{run} --record r.zip")
    assert office.run("verify r.zip --current").status == 0
    office.amendment("dearer", "replace cost_rate = 11%", start="2010-01-01")
    office.settings('amendments = ["dearer"]')
    ran = office.run("verify r.zip --current")
    assert ran.status == 1 and "Price was $10,020.00, and is now $11,020.00." in ran.text
    assert "Why: Cost rate goes from 10% to 11% [Code 1, 1]." in ran.text
    assert office.run("verify r.zip").status == 0


def test_a_change_in_eligibility_or_in_what_a_letter_quotes_is_a_difference(office):
    office.run("letter leave members.csv -o out.html --record r.zip")
    office.amendment(
        "open", "strike [2]\n  replace fee = $21\n  replace price = salary * cost_rate * years + $20"
    )
    office.settings('amendments = ["open"]')
    said = office.run("verify r.zip --current").text
    assert (
        "Row 3 (Bo Sample) It was ineligible: At most 5 years, not 6. [Code 1, 2] It is now answered" in said
    )
    assert "the fee was $20.00, and is now $21.00" in said and "3 of 4 results differ" in said


def test_files_of_rows_headings_and_published_tables_are_kept(office, monkeypatch):
    rule = (
        'input pay: records "Pay"\n  amount: money "Paid"\noutput total = sum(pay.amount) * '
        'death_rate(mortality("soa:826"), 65)'
    )
    write(office.library, {"rules/total.rule": HEAD + rule})
    write(office.folder, {"ids.csv": "Member\n1\n2\n", "pay.csv": "Member;Gross\n1;5,50\n2;7,25\n1;1,00\n"})
    reading = "pay=pay.csv --column pay.amount=Gross --decimal comma"
    assert office.run(f"batch total ids.csv {reading} --key Member -o out.csv --record a.zip").status == 0
    assert office.run(f"calc total {reading} --key Member=1 --record b.zip").status == 0
    Path("pay.csv").unlink()
    monkeypatch.delattr("statuary.table_files.soa.by_id")
    assert [office.run(f"verify {each}.zip").status for each in "ab"] == [0, 0]


@pytest.mark.parametrize(
    ("edit", "with_hashes", "words"),
    [
        (
            replacing("results.jsonl", b"10020.0", b"10020.01"),
            True,
            "Price was $10,020.01, and is now $10,020.00.",
        ),
        (replacing("results.jsonl", b'"row": 5', b'"row": 6'), True, "Its result is not in the record"),
        (replacing("inputs/1/members.csv", b"Ann", b"Anne"), False, "members.csv has been changed"),
        (replacing("law/1/rules/leave.rule", b"Unseen", b"Seen"), True, "as recorded"),
        (lambda parts, _: parts.update({"outputs/out.csv": b""}), False, "out.csv has been changed"),
        (lambda parts, _: parts.pop("law/1/statutes/code.toml"), False, "has been taken out"),
    ],
)
def test_an_altered_record_is_not_the_same(office, edit, with_hashes, words):
    office.run("batch leave members.csv -o out.csv --record r.zip")
    rewritten(edit, with_hashes)
    ran = office.run("verify r.zip")
    assert ran.status == 1 and words in ran.text and "NOT THE SAME" in ran.text


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda parts, _: parts.update({"law/../../escaped": b""}), "a part that no record has"),
        (lambda parts, _: parts.update({"/escaped": b""}), "a part that no record has"),
        (lambda parts, _: parts.update({"law\\..\\escaped": b""}), "a part that no record has"),
        (lambda parts, _: parts.update({"inputs/large": bytes(90_000_000)}), "times its size"),
        (lambda _, manifest: manifest.update(member_file=str(Path("members.csv").resolve())), "it lacks"),
        (lambda _, manifest: manifest["rule"].update(file="../fund/rules/leave.rule"), "it lacks"),
        (lambda _, manifest: manifest.update(format=2), "Upgrade it"),
        (lambda _, manifest: manifest.update(shelves="many"), "cannot be read"),
        (lambda parts, _: parts.update({"results.jsonl": b"[1]"}), "cannot be read"),
    ],
)
def test_a_record_cannot_reach_outside_itself_or_fill_the_disk(office, monkeypatch, edit, words):
    office.run("batch leave members.csv -o out.csv --record r.zip")
    rewritten(edit, with_hashes=True)
    (scratch := office.folder / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    ran = office.run("verify r.zip")
    assert ran.status == 2 and words in ran.text and not list(scratch.iterdir())


def test_a_run_that_is_refused_leaves_no_record_and_other_files_are_no_records(office):
    assert office.run("batch leave nowhere.csv -o out.csv --record r.zip").status == 2
    assert not Path("r.zip").exists()
    for name in ("members.csv", "fund/values.xlsx"):
        assert "is not a record" in office.run(f"verify {name}").text


@pytest.mark.parametrize("command", ["batch", "summary", "compare", "excel workbook"])
def test_a_workbook_of_results_names_the_program_the_options_and_the_input(office, command):
    office.run(f"{command} leave members.csv --blank lots --reading rounding=dollars -o out.xlsx")
    text = " ".join(
        str(cell) for sheet in openpyxl.load_workbook("out.xlsx") for row in sheet.values for cell in row
    )
    digest = hashlib.sha256(Path("members.csv").read_bytes()).hexdigest()
    assert all(each in text for each in ("Statuary 0.", '--blank "lots"', "dollars", digest))


def test_the_cause_is_what_moved_the_figure(office):
    body = 'input pay: money "Pay"\nfactor = 1\nleast = $50\nfee = $5\noutput due = max(pay * factor, least)'
    write(
        office.library,
        {"rules/due.rule": HEAD + body, "rules/due.letter": 'language 1\nparagraph "{due} {fee}"'},
    )
    office.run("letter due pay=10 -o a.html --record r.zip")
    office.amendment("all", "replace factor = 2\n  replace least = $60\n  replace fee = $6", rule="due")
    office.settings('amendments = ["all"]')
    said = office.run("verify r.zip --current").text
    assert (
        "Why: Least goes from $50.00 to $60.00. Why: Fee goes from $5.00 to $6.00. Worked out again" in said
    )


def test_today_may_have_another_reading_or_input_and_must_have_the_rule(office):
    office.run(f"calc fund/rules/leave.rule {MEMBER} --record r.zip", library=False)
    assert "has no leave. Add --library" in office.run("verify r.zip --current", library=False).text
    office.amendment("asked", 'input charge: money "Charge"\n  replace fee = charge')
    office.settings('amendments = ["asked"]\n[readings]\nrounding = "dollars"')
    said = office.run("verify r.zip --current charge=30.40").text
    assert "is now $10,030.00. Why: The reading rounding goes from cents to dollars." in said
    assert "not salary. Those are charge" in office.run("verify r.zip --current salary=1").text


def test_an_error_that_names_the_funds_table_reads_the_same_from_the_record(office):
    office.enter("factor", None, "2010-01-01", "Letter A", [(1, 1.0), (1.5, 2.0)])
    ran = office.run("batch leave members.csv -o out.csv --record r.zip")
    assert 'sheet "leave factor", by bought, has no value for 2' in ran.text
    assert "wording" not in office.run("verify r.zip").text
