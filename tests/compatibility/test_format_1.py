"""Records and a fund's library, as they were first stored. Never write these files again."""

from pathlib import Path

import docx
import pytest

import statuary
from statuary.cli.main import main

STORED = Path(__file__).parent / "format_1"
FUND = STORED / "fund"


@pytest.mark.parametrize("name", ["calc", "batch", "letter"])
def test_a_stored_record_verifies(name, capsys):
    assert main(["verify", str(STORED / f"{name}.zip")]) == 0, capsys.readouterr().out


def test_a_stored_library_has_its_settings_and_values(capsys):
    assert main(["check", str(FUND)]) == 0, capsys.readouterr().out
    members = {"Wage": [50_000, 10_000], "years": [2, 1], "paid_on": ["2010-06-01", "2021-06-01"]}
    priced = statuary.load("leave", library=FUND).batch(members)
    # 50,000 x 11% x 2 x 1.5 + 20; and 10,000 x 12% + 100.60, to the dollar
    assert (priced.outputs["price"].tolist(), len(priced.adopted)) == ([16_520, 1_301], 6)


def test_a_stored_template_and_wording_fill_every_field(tmp_path):
    member = ["salary=50000", "years=2", "paid_on=2010-06-01", "member.name=Ann", "member.id=7"]
    member += ["member.address=Here", "letter.date=2026-01-02"]
    assert main(["letter", "leave", *member, "--library", str(FUND), "-o", str(tmp_path / "a.docx")]) == 0
    text = " ".join(" ".join(each.text for each in docx.Document(tmp_path / "a.docx").paragraphs).split())
    assert text.startswith(
        "Example Fund 1 Example Plaza Sampleton Call 555-0100. Send a check. The Office January 2, 2026 "
        "Ann Here 7 Here Leave Dear Ann, 2 years cost $16,520.00 on June 1, 2010, with a fee of $20.00."
    )
    assert "Pay $16,520.00." in text and "dearer" in text
