import base64
import csv
import html
import re
import subprocess
from pathlib import Path

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from tests.drafting.browser import chromium
from tests.office import MEMBER
from tests.test_manual import code
from tests.writing import write

TEACHER = "mn/purchase kind=out_of_state plan=tra birth_date=1980-03-15 entry_date=2008-08-25"
TEACHER += " purchase_date=2026-12-21 service=18 salary=78000 years_purchased=4"
OFFICER = "pa/act49 normal_cost_rate=12% pay_year_1=46000 pay_year_2=53500 pay_year_3=61500 years_purchased=3"
OFFICER += " entry_date=2009-12-21 payment_date=2026-12-21 vested=yes"
ODD_NAME = "<b>{price}</b> & {{7*7}} =1+1"


def text_of(path):
    if str(path).endswith(".docx"):
        return " ".join(" ".join(each.text for each in docx.Document(path).paragraphs).split())
    body = Path(path).read_text("utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub("<[^>]+>", "", body)).split())


def template(*paragraphs, header=""):
    """Each letter in a run of its own, which is the worst that Word can do."""
    document = docx.Document()
    for words in paragraphs:
        if words.startswith("<"):
            document.element.body.sectPr.addprevious(parse_xml(f"<w:p {nsdecls('w')}>{words}</w:p>"))
        else:
            paragraph = document.add_paragraph()
            for letter in words:
                paragraph.add_run(letter)
    document.sections[0].header.paragraphs[0].text = header
    document.save("template.docx")


def word_field(instruction):
    marks = [f'<w:r><w:fldChar w:fldCharType="{each}"/></w:r>' for each in ("begin", "separate", "end")]
    asked, shown = f"<w:r><w:instrText>{instruction}</w:instrText></w:r>", "<w:r><w:t>«x»</w:t></w:r>"
    return marks[0] + asked + marks[1] + shown + marks[2]


@pytest.mark.parametrize(
    ("member", "said", "unsaid"),
    [
        (
            TEACHER,
            [
                "$55,567.20, if you pay on December 21, 2026",
                "This is an estimate",
                "$4,968.42 with it",
                "December 21, 2027",
            ]
            + ["$78,000 × 17.81% × 4 years", "356.551 subd. 2(c)"],
            ["_"],
        ),
        (f"{TEACHER} leaving_date=2027-06-30", ["As you leave", "June 30, 2027"], ["$4,968.42"]),
        (
            TEACHER.replace("=4", "=6"),
            ["You cannot buy", "At most 5 years", "354.544"],
            ["The price", "How and when"],
        ),
        (
            OFFICER,
            ["$35,435.98", "not an estimate", "§ 9123(1)", "after September 6, 2024 are not recorded"],
            ["_"],
        ),
        (
            f"{OFFICER} --reading part_year_interest=simple",
            ["This is an estimate", "on trial"],
            ["not an estimate"],
        ),
        (OFFICER.replace("=yes", "=no"), ["Only a vested officer"], ["$"]),
    ],
    ids=["teacher", "leaver", "over the cap", "officer", "trial", "not vested"],
)
def test_the_bundled_letters_say_what_is_so(office, member, said, unsaid):
    assert office.run(f"letter {member} -o letter.html").status == 0
    text = text_of("letter.html").partition("Rule ")[0].replace("part_year_interest", "")
    assert [each for each in said if each not in text] == [each for each in unsaid if each in text] == []


def test_the_longest_letter_fits_one_page_in_both_forms(office):
    lines = 'name = "Example Fund"\naddress = "1 Example Plaza\\nSampleton"\ncontact = "Call 555-0100."\n'
    office.settings(
        f'[letterhead]\n{lines}how_to_pay = "Send a check."\nsignature = "Sincerely,\\nThe Office"'
    )
    rows = "".join(f"{n},A. Sample,1 Example Street,Sampleton,MN,00000,1963-03-15\n" for n in (1, 2))
    write(office.folder, {"two.csv": f"ID,Name,Address,City,State,Zip,birth_date\n{rows}"})
    for form in ("docx", "html"):
        command = TEACHER.replace("birth_date=1980-03-15", "").replace(" ", " two.csv ", 1)
        assert office.run(f"letter {command} -o {form}.{form}").status == 0
    assert text_of("docx.docx") == text_of("html.html").replace("Fund1", "Fund 1")
    assert "A. Sample 1 Example Street Sampleton, MN 00000" in text_of("docx.docx")
    profile = f"-env:UserInstallation={(office.folder / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "pdf", "docx.docx"],
        check=True,
        capture_output=True,
    )
    with chromium(office.folder / "browser") as browser:
        browser.get((office.folder / "html.html").as_uri())
        printed = browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})
    Path("html.pdf").write_bytes(base64.b64decode(printed["data"]))
    assert [
        len(re.findall(rb"/Type\s*/Page\b", Path(each).read_bytes())) for each in ("docx.pdf", "html.pdf")
    ] == [2, 2]


def test_every_row_gets_a_letter_or_is_listed(office):
    ran = office.run("letter leave members.csv -o out")
    assert ran.status == 1 and "Wrote 3 letters" in ran.text and 'Row 4: salary: "lots"' in ran.text
    rows = list(csv.DictReader(Path("out/index.csv").read_text().splitlines()))
    assert [each["status"] for each in rows] == ["ok", "ineligible", "error", "ok"]
    assert sorted(each.name for each in Path("out").glob("*.docx")) == [
        each["letter"] for each in rows if each["letter"]
    ]
    assert "Dear Di Sample, 1 year cost $1,220.00 on June 1, 2021" in text_of(f"out/{rows[3]['letter']}")
    assert "not an empty folder" in office.run("letter leave members.csv -o out").text


def test_a_letter_is_an_estimate_until_nothing_is_assumed(office):
    office.run(f"letter leave {MEMBER} -o before.html")
    for name in ("fee", "cost_rate"):
        office.enter(name, "confirmed", "always")
    office.run(f"letter leave {MEMBER} -o after.html")
    assert ["An estimate." in text_of(each) for each in ("before.html", "after.html")] == [True, False]


@pytest.mark.parametrize("out", ["letter.html", "letter.docx", "letter.docx --template template.docx", "out"])
def test_a_members_text_stays_text(office, out):
    template("To {member.name}: {price}")
    write(office.folder, {"odd.csv": f"Name,salary,years,paid_on\n../{ODD_NAME},50000,2,2010-06-01\n"})
    assert office.run(f"letter leave odd.csv -o {out}").status == 0
    assert ODD_NAME in text_of(next(Path().glob("out/*.docx" if out == "out" else "letter.*")))


def test_a_template_has_fields_conditions_and_merge_fields(office):
    template(
        "Dear {{ member.name }},",
        "{when letter.eligible}Pay {price} for {years}.",
        "{when not letter.eligible} No: {letter.reasons}",
        word_field(" MERGEFIELD salary \\* MERGEFORMAT "),
        '<w:fldSimple w:instr="MERGEFIELD paid_on"><w:r><w:t>«x»</w:t></w:r></w:fldSimple>',
    )
    office.run("letter leave members.csv -o all.docx --template template.docx")
    assert text_of("all.docx").startswith(
        "Dear Ann Sample, Pay $10,020.00 for 2. $50,000.00 June 1, 2010 "
        "Dear Bo Sample, No: At most 5 years, not 6. (Code 1, 2) $40,000.00 June 1, 2010 Dear Di"
    )


def test_stationery_named_in_the_settings_takes_the_librarys_wording(office):
    template("Our own top", "{letter.text}", header="For {member.name}")
    Path("template.docx").rename(office.library / "ours.docx")
    office.settings('[letterhead]\ntemplate = "ours.docx"')
    assert office.run(f"letter leave {MEMBER} member.name=Ann -o one.docx").status == 0
    assert text_of("one.docx").startswith("Our own top Leave Dear Ann, 2 years cost $10,020.00")
    assert docx.Document("one.docx").sections[0].header.paragraphs[0].text == "For Ann"
    assert "Give -o a folder" in office.run("letter leave members.csv -o all.docx").text


@pytest.mark.parametrize(
    ("paragraph", "words"),
    [
        ("{{ 7*7 }}", "is no field"),
        ("{price.__class__}", "is no field"),
        ("{% for x in y %}", "is no field"),
        ("{prise}", "Did you mean price?"),
        ("{letter.dat}", "Did you mean letter.date?"),
        ("{price", "has no partner"),
        ("{member.region}", "needs member.region"),
        ("No fields", "has no fields"),
        (word_field("DDEAUTO program"), "not allowed"),
        (word_field('INCLUDETEXT "other.docx"'), "not allowed"),
    ],
)
def test_a_template_that_cannot_be_filled_or_could_run_something_is_refused(office, paragraph, words):
    template(paragraph)
    ran = office.run(f"letter leave {MEMBER} -o letter.docx --template template.docx")
    assert ran.status == 2 and words in ran.text and not Path("letter.docx").exists()


def test_no_price_is_shown_to_an_ineligible_member(office):
    template("It costs {price}.")
    ran = office.run("letter leave members.csv -o all.docx --template template.docx")
    assert ran.status == 1 and "Row 3: The member is ineligible, so there is no price" in ran.text


def test_the_manuals_template_and_wording_work_and_check_finds_a_slip(office):
    _, own_template, wording = code("docs/letters.md", "")
    template(*own_template.splitlines())
    assert office.run(f"letter {OFFICER} member.name=A -o a.docx --template template.docx").status == 0
    write(office.library, {"rules/pa/act49.letter": wording})
    assert office.run(f"letter {OFFICER} -o a.html").status == 0
    assert "That is $11,811.99 for each year." in text_of("a.html")
    write(office.library, {"rules/pa/act49.letter": wording.replace("{price}", "{prise}")})
    assert "act49.letter:4:23: Nothing is called prise" in office.run("check").text


def test_staff_are_told_of_what_would_spoil_a_letter(office):
    rows = [
        "7,Ann,Sample,#N/A,2134,2030-01-01",
        "7,Ann,Sample,1 Example St,02134,2021-01-01",
        "8,,,,,2030-01-01",
    ]
    write(office.folder, {"few.csv": "\n".join(["Member,First Name,Last Name,Address,Zip,paid_on", *rows])})
    office.amendment("bill", "replace fee = $1")
    said = office.run(
        "letter leave few.csv salary=1 years=1 letter.date=2026-01-01 --amend bill -o a.html"
    ).text
    assert re.findall(r"Warning, row (\d): (\w+ \w+)", said) == [
        *[("2", "The name"), ("2", "The ZIP"), ("3", "The day"), ("3", "An earlier")],
        *[("4", "The member"), ("4", "The member")],
    ]
    assert "The figures follow bill" in said and text_of("a.html").count("Dear Ann Sample,") == 2


def test_a_member_is_not_told_what_to_type(office):
    office.run(f"letter {TEACHER.replace('out_of_state', 'peace_corps')} -o a.html")
    assert "we know of none in its place. (" in text_of("a.html") and "--" not in text_of("a.html")
