"""The fiscal note and the rule page, in a real browser, and the note as a workbook."""

from datetime import datetime

import openpyxl
import pytest

import statuary
from tests.drafting.browser import chromium
from tests.writing import register

MARKUP = "<img src=x onerror=alert(1)></td><b>"
NAMES = [MARKUP, "=1+1", "<r><t>x</r>"]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


@pytest.fixture
def drafted(desk):
    changes = f'replace cost_rate = 12%\n[2] require years < 4 else "{MARKUP} & no more"'
    desk.amend("draft", changes, title=f"</title>{MARKUP}")
    rows = [
        f"{name},{salary},{years},2005-01-01"
        for name, salary, years in zip(NAMES, (50_000, 20_000, 10_000), (2, 1, 4), strict=True)
    ]
    desk.write({"members.csv": "\n".join(["id,salary,years,paid_on", *rows])})
    return desk


def opened(browser, desk, command):
    assert desk.run(f"{command} -o page.html").status == 0
    browser.get((desk.folder / "page.html").as_uri())
    # A request or a script that the page's own policy blocks is logged, so this shows that none was tried.
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert texts(browser, "script, img, link, iframe, b") == []
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")


def texts(browser, selector):
    script = (
        "return [...document.querySelectorAll(arguments[0])].map(each => each.innerText ?? each.textContent)"
    )
    return [" ".join(text.split()) for text in browser.execute_script(script, selector)]


def test_the_note_shows_the_changes_the_totals_and_users_text_as_text(browser, drafted):
    opened(browser, drafted, "compare leave members.csv --amend draft")
    assert browser.title == texts(browser, "h1")[0] == f"</title>{MARKUP}"
    assert texts(browser, "del") == ["10%"]
    assert texts(browser, "ins") == ["12%", f'require years < 4 else "{MARKUP} & no more"']
    for tag, line in (("del", "line-through"), ("ins", "underline")):
        assert browser.find_element("tag name", tag).value_of_css_property("text-decoration-line") == line
    assert texts(browser, "tr.total") == ["All 3 $16,000.00 $14,400.00 -$1,600.00"]
    assert f"{MARKUP} (row 2) $10,000.00 $12,000.00 $2,000.00" in " ".join(texts(browser, "tr"))


def test_the_notes_bars_are_drawn_in_proportion(browser, drafted):
    opened(browser, drafted, "compare leave members.csv --amend draft")
    before, after = browser.find_element("css selector", "svg").find_elements("css selector", "rect")
    assert before.rect["height"] > 100
    assert after.rect["height"] / before.rect["height"] == pytest.approx(1.2, abs=0.01)


def test_a_grids_note_has_a_chart_for_each_input_that_varies_and_its_cliffs(browser, desk):
    desk.amend("draft", "notwithstanding cost_rate = 5% when years > 3")
    opened(browser, desk, "compare leave --amend draft salary=1000,3000 years=1..5 paid_on=2005-01-01")
    assert texts(browser, "figcaption")[:2] == ["Average price by salary", "Average price by years"]
    assert {"Before, 4: $800", "After, 4: $400"} <= set(texts(browser, "circle title"))
    assert any(
        row.startswith("Fall: years 3 to 4 $900.00 to $1,200.00 $900.00 to $600.00 New.")
        for row in texts(browser, "tr")
    )


def test_the_rule_page_sets_each_clause_beside_its_formulas(browser, desk):
    opened(browser, desk, "show pa/sb669")
    rows = texts(browser, "tr")
    clause = next(row for row in rows if row.startswith("SB 669, price.1"))
    assert "yearly_cost = min(normal_cost_rate, rate_cap) × average_pay" in clause
    assert any(row.startswith("SB 669, portability") and "Nothing to compute." in row for row in rows)
    assert "price $35,400 to the nearest $100 $35,435.98 $35.98 holds" in rows
    assert any(row.startswith("part_year_interest compound") for row in rows)
    requirement, warning = texts(browser, "ins")
    assert requirement == 'require vested else "Only a vested officer may buy credit."'
    assert warning.startswith('warn "The officer is given as vested')
    assert statuary.load("pa/sb669").fingerprint in texts(browser, "footer")[0]
    summary, formulas = browser.find_elements("css selector", "table.clauses tbody tr > *")[:2]
    assert summary.rect["y"] == formulas.rect["y"] and summary.rect["x"] < formulas.rect["x"]


def test_the_page_of_an_amended_rule_shows_assumed_values_used_files_and_failing_examples(browser, desk):
    desk.amend("draft", f'replace cost_rate = 12% assumed "{MARKUP}"')
    opened(browser, desk, "show billing --amend draft")
    browser.find_element("tag name", "summary").click()
    rows = texts(browser, "tr")
    assert any("cost_rate = 12% (assumed) as amended by draft" in row for row in rows)
    assert f"leave Cost rate {MARKUP}" in rows
    assert "total $5,025 $6,025.00 $1,000.00 fails" in rows


def test_an_amendment_is_shown_with_its_changes_and_the_examples_that_it_moves(browser, drafted):
    text = drafted.run("show draft.rule").text
    assert "cost_rate = [-10%-] {+12%+}" in text
    assert "With the fee $5,025.00 $6,025.00 fails" in text
    opened(browser, drafted, "show draft.rule")
    assert texts(browser, "del") == ["10%"]


def test_the_workbook_has_figures_as_numbers_and_users_text_as_text(drafted):
    assert drafted.run("compare leave members.csv --amend draft -o note.xlsx").status == 0
    book = openpyxl.load_workbook(drafted.folder / "note.xlsx", rich_text=True)
    assert list(book["Who is affected"].values)[-1] == ("All", 3, 16_000, 14_400, -1_600)
    day = datetime(2005, 1, 1)
    assert [row[:8] for row in list(book["Members"].values)[1:]] == [
        (NAMES[0], 50_000, 2, day, 10_000, 12_000, 2_000, "Higher"),
        (NAMES[1], 20_000, 1, day, 2_000, 2_400, 400, "Higher"),
        (NAMES[2], 10_000, 4, day, 4_000, None, None, "Newly ineligible"),
    ]
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]
    pieces = [each for each in book["Changed clauses"]["B2"].value if not isinstance(each, str)]
    assert [each.text for each in pieces if each.font.strike] == ["10%"]
    assert [each.text for each in pieces if each.font.u] == ["12%"]


def test_a_grids_workbook_lists_every_member(desk):
    desk.run("compare leave salary=1000 years=5..6 paid_on=2005-01-01 kind=sick -o note.xlsx")
    rows = list(openpyxl.load_workbook(desk.folder / "note.xlsx")["Members"].values)
    assert rows[1] == (1000, 5, datetime(2005, 1, 1), "sick", 500, 500, 0, "The same", None)
    assert rows[2][-2:] == ("Still ineligible", "At most 5 years may be bought. [Code 1, 2]")


def test_every_kind_of_statement_has_its_place_on_the_rule_page(browser, desk):
    desk.write({"loan.toml": 'notes = ["A note."]\n' + register("1")})
    desk.rule(
        "loan",
        """
        statute "loan"
        input debt: money "Debt"
        [1] interest = 5%
        [1] notwithstanding interest = 0% when debt <= $10
        [1] schedule payoff for year from 1 to 2
          owed = previous(owed, debt) * (1 + interest)
        output left = last(payoff.owed)
        warn "Only {debt}."
        """,
    )
    opened(browser, desk, "show loan")
    assert texts(browser, ".formula") == [
        "Interest interest = 5%",
        "As an exception, interest = 0% when debt ≤ $10",
        "schedule payoff for year from 1 to 2 owed = previous(owed, debt) × (1 + interest)",
        "Left left = last(payoff.owed)",
        "A warning, always “Only [debt].”",
    ]
    assert texts(browser, "li") == ["A note."]
