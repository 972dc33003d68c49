"""The one-member calculator, and the sheets of workings and checks behind it."""

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import groupby
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from statuary.graph.cell_lists import cell_name
from statuary.graph.graph import ERROR, INELIGIBLE, OK, Output
from statuary.values.kinds import Kind
from statuary_excel.formulas.cells import Cells, Names
from statuary_excel.formulas.lowering import shown
from statuary_excel.formulas.model import Model
from statuary_excel.formulas.steps import NOT_USED
from statuary_excel.formulas.stored import Calculator, Values
from statuary_excel.formulas.terms import (
    CELL,
    VALUE,
    Label,
    Role,
    Term,
    call,
    choose,
    equal,
    if_error,
    in_order,
    text_of,
)
from statuary_excel.sheets.entries import entry_style, if_blank, validation
from statuary_excel.sheets.page import (
    AMBER,
    FADED,
    GREY,
    LINE,
    NOTE,
    RED,
    SECTION,
    TEXT,
    Book,
    Page,
    Style,
    figure,
    step_style,
)
from statuary_excel.sheets.row_sheets import sheet_of

_WIDTHS = (44, 16, 27, 56, 24)
_NAME = 4  # the column of the names, which formulas and messages use
_MOST_VALUES = 10
_BANNER_LETTERS = 240
_MOST_STEPS = 40  # more would not be legible on one page
_HEADLINE: Style = {
    "bold": True,
    "font_size": 12,
    "top": 1,
    "bottom": 6,
    "bg_color": "#E3F1E4",
    "valign": "vcenter",
}
_BANNER: Style = {"bold": True, "bg_color": "#E3F1E4", "valign": "vcenter", "text_wrap": True}
_MESSAGE_LETTERS = 580  # room is kept for so many, as the row will not grow to fit


def name_cells(model: Model, cells: Cells, names: Names) -> None:
    """The rule's own steps choose first, so that they have the plainest names."""
    results = {term for _, term in model.results}
    own = model.lowering.steps.own
    for cell, label in sorted(cells.labels.items(), key=lambda each: each[0] not in own):
        owner = cells.owners[cell]
        if cell in names.of:
            continue
        if cell in results:
            wanted = f"result {label.name}"
        elif label.role is Role.PART and not label.detail:
            wanted = f"{owner.name.rpartition('.')[2]} {label.name.split(',')[0]}".lower()
        elif label.role is Role.CHECK:
            wanted = label.name.lower()
        else:
            supposed = [each.rpartition(" = ")[2] for each in label.detail.partition(" with ")[2].split(", ")]
            wanted = f"{label.name} with {' '.join(supposed)}" if supposed[0] else label.name
        names.add(cell, wanted)


class CalculatorSheets:
    def __init__(
        self,
        book: Book,
        model: Model,
        cells: Cells,
        names: Names,
        calculator: Calculator,
        values: Values,
        elsewhere: Set[Term],
    ) -> None:
        self._book, self._model, self._cells, self._names, self._values = book, model, cells, names, values
        self._calculator, self._labels = calculator, model.graph.labels
        self._left = dict.fromkeys(each for each in cells.labels if each not in elsewhere)

    def write_front(self, standing: str, inputs: Mapping[str, Any]) -> None:
        page = self._book.page("Calculator", _WIDTHS)
        page.sheet.fit_to_pages(1, 1)
        page.title(self._model.graph.timeline.file.document.title, standing)
        self._banner(page)
        page.sheet.freeze_panes(page.row, 0)
        self._inputs(page, inputs)
        if steps := self._front_steps():
            page.gap()
            page.headings("Steps", "Value", "Clause", "As the rule has it", "Name", figures=[1])
            self._own_values(page)
            self._steps(page, steps)
        page.gap()
        self._results(page)
        page.protect()

    def write_behind(self) -> None:
        self._schedules()
        is_check = {cell: self._cells.owners[cell].role is Role.CHECK for cell in self._left}
        if workings := [cell for cell in is_check if not is_check[cell]]:
            self._behind(
                "Workings", "The steps of plans and functions, and the parts of long formulas.", workings
            )
        self._checks([cell for cell in is_check if is_check[cell]])

    def _banner(self, page: Page) -> None:
        """The answer, or why there is none, stays in view while the inputs are typed."""
        model, (output, result) = self._model, self._model.results[0]
        value = result if output.type.kind is Kind.YES_NO else shown(output.type.kind, result)
        answer = text_of([f"{self._labels.heading(output.name)}: ", if_error(value, "")])
        more = choose(call("LEN", model.message) > _BANNER_LETTERS, "... See message, below.", "")
        reason = text_of(
            [f"No {self._labels.of(output.name)}. ", call("LEFT", model.message, _BANNER_LETTERS), more]
        )
        text = choose(equal(model.status, OK), answer, reason)
        self._further(page, 0, text, _BANNER, _NAME)
        self._by_status(page, (page.row, 0, page.row, _NAME))
        page.sheet.set_row(page.row, 28)
        page.row += 1
        page.gap()

    def _by_status(self, page: Page, area: tuple[int, int, int, int]) -> None:
        for status, style in ((ERROR, RED), (INELIGIBLE, AMBER)):
            page.when(area, f'{self._names.of[self._model.status]}="{status}"', style)

    def _further(self, page: Page, column: int, term: Term, style: Style, last: int | None = None) -> None:
        """A formula that is only for show."""
        formula = self._cells.formula(term, self._names.of.__getitem__)
        page.formula(column, formula, self._calculator.value(term, self._values), style, last)

    def _inputs(self, page: Page, inputs: Mapping[str, Any]) -> None:
        page.headings("Inputs", "Type here", "", "What it is", "Name", figures=[1])
        page.sheet.set_selection(page.row, 1, page.row, 1)
        for wanted in self._model.graph.inputs:
            if wanted.type.fields:
                where = f"Paste on the sheet {sheet_of(wanted.name)}. {if_blank(wanted)}"
                first = [
                    cell_name(wanted.name, wanted.columns[0].name, row)
                    for row in range(self._model.lowering.data.rows)
                ]
                rows = f"{self._names.of[first[0]]}:{self._names.of[first[-1]].rpartition('!')[2]}"
                filled = sum(inputs.get(each) is not None for each in first)
                page.formula(1, f"=COUNTA({rows})", filled, LINE | {"num_format": '0" rows"'})
                for column, words, style in (
                    (0, self._labels.heading(wanted.name), TEXT),
                    (2, where, NOTE),
                    (3, wanted.help, NOTE),
                    (_NAME, wanted.name, NOTE),
                ):
                    page.put(column, words, style)
                page.next_row()
                continue
            area = (page.row, 1, page.row, 1)
            page.name(self._names.of[wanted.name], area)
            page.sheet.data_validation(*area, validation(wanted))
            row = (self._labels.heading(wanted.name), inputs.get(wanted.name), if_blank(wanted), wanted.help)
            page.line((*row, wanted.name), (TEXT, entry_style(wanted), NOTE, NOTE, NOTE))

    def _front_steps(self) -> list[Term]:
        """The rule's own steps and, if there is room, its functions and what it asks of other files."""
        cells, steps = self._cells, self._model.lowering.steps
        named = [cell for cell, label in cells.labels.items() if label.role is Role.STEP]
        deciding = self._model.deciding()
        named = [
            cell
            for cell in named
            if cell in deciding and cell in self._left and ", turn " not in cell.data.detail
        ]
        chosen = {cell for cell in named if cell in steps.own and cell not in steps.functions}
        functions = {cell for cell in named if cell in steps.own and cell in steps.functions}
        for more in (_steps_used_by(chosen) - functions, functions):
            if len(chosen | more) <= _MOST_STEPS:
                chosen |= more
        # A rule that only chooses among other rules shows the steps of those.
        while (
            len(chosen) < 8
            and chosen < (more := chosen | _steps_used_by(chosen))
            and len(more) <= _MOST_STEPS
        ):
            chosen = more
        return _as_written([cell for cell in named if cell in chosen][-_MOST_STEPS:], steps.places)

    def _own_values(self, page: Page) -> None:
        """The rule's single fixed values are repeated, so that the printed page can be checked alone."""
        lowering = self._model.lowering
        own = {
            term.data: term for term in self._cells.terms if term.op == VALUE and term in lowering.steps.own
        }
        for each in [each for each in lowering.data.values if each.values in own][:_MOST_VALUES]:
            (row,) = each.rows
            page.put(0, self._labels.heading(each.name), TEXT)
            self._further(page, 1, own[each.values], figure(each.kind))
            page.put(2, row.clause, NOTE)
            page.put(_NAME, each.name, NOTE)
            page.put(3, f"Assumed. {row.assumed}" if row.assumed else "From the sheet Values", NOTE)
            page.next_row()

    def _cell(self, page: Page, cell: Term, style: Style, column: int = 1, last: int | None = None) -> None:
        formula = self._cells.formula(cell, self._names.of.__getitem__)
        page.formula(column, formula, self._values[cell], style, last)
        page.name(self._names.of[cell], (page.row, column, page.row, column))
        del self._left[cell]

    def _heading(self, label: Label) -> str:
        return self._labels.heading(label.name) if label.role is Role.STEP else label.name

    def _label(self, page: Page, cell: Term) -> None:
        label, owner = self._cells.labels[cell], self._cells.owners[cell]
        words = " " * label.detail.startswith("(") + self._labels.in_text(label.detail, False)
        label = label._replace(name=self._heading(label), detail=words)
        if label.role is Role.PART and not label.detail:
            page.put(0, f"{self._heading(owner)}: {label.name}", NOTE)
        elif label.detail:
            detail = self._book.format({"font_color": GREY, "font_size": 9})
            page.sheet.write_rich_string(
                page.row, 0, label.name, detail, label.detail, self._book.format(TEXT)
            )
            page.make_room(label.name + label.detail[: len(label.detail) * 9 // 10], 0, None, TEXT)
        else:
            page.put(0, label.name, TEXT)

    def _steps(self, page: Page, cells: Sequence[Term]) -> None:
        top = page.row
        for cell in cells:
            label = self._cells.labels[cell]
            self._label(page, cell)
            self._cell(page, cell, step_style(label, self._cells.body(cell)))
            page.put(_NAME, label.name if label.role is Role.STEP else "", NOTE)
            captions = self._model.lowering.steps.captions.get(cell, (None, None))
            for column, fixed, caption in zip((2, 3), (label.clause, label.formula), captions, strict=True):
                if caption:
                    self._further(page, column, choose(self._model.passed, caption.formula, ""), NOTE)
                    page.make_room(caption.longest, column, None, NOTE)
                else:
                    page.put(column, fixed, NOTE)
            page.next_row()
        area = (top, 1, page.row - 1, 1)
        page.when(area, f"NOT({self._names.of[self._model.passed]})", {"font_color": "white"})
        page.when(area, f'IFERROR({xl_rowcol_to_cell(top, 1)}="{NOT_USED.data}",TRUE)', FADED)

    def _results(self, page: Page) -> None:
        model, status = self._model, self._names.of[self._model.status]
        page.headings("Result", "", "", "", "Name")
        for position, (output, cell) in enumerate(model.results):
            if not _list_of(output):
                style = LINE if position else _HEADLINE
                page.put(0, self._labels.heading(output.name), style)
                page.put(_NAME, output.name, NOTE)
                self._cell(page, cell, figure(output.type.kind, style))
                page.put(
                    2,
                    output.help,
                    NOTE
                    if position
                    else style | {"bold": False, "font_size": 10, "align": "left", "indent": 1},
                    3,
                )
                page.next_row()
        lists = any(_list_of(output) for output, _ in model.results)
        top = page.row
        for cell in (model.version, model.warnings, model.status, model.message):
            page.put(0, self._labels.heading(cell.data.name), TEXT)
            page.put(_NAME, cell.data.name, NOTE)
            self._cell(page, cell, TEXT | {"align": "left"}, 1, 3)
            if cell in (model.message, model.warnings):
                room = "x " * (_MESSAGE_LETTERS // 2 if cell is model.message else _MESSAGE_LETTERS // 4)
                page.make_room(max(room, str(self._values[cell]), key=len), 1, 3, TEXT)
            page.next_row()
        self._by_status(page, (top + 2, 1, top + 3, 3))
        page.when((top + 1, 1, top + 1, 3), f'{status}="{OK}"', {"font_color": AMBER["font_color"]})
        if lists:
            page.put(0, "The results that are lists stand on the sheet Schedules.", NOTE, 3)

    def _schedules(self) -> None:
        items = [(output, cell) for output, cell in self._model.results if _list_of(output)]
        lists = {name: list(group) for name, group in groupby(items, lambda each: _list_of(each[0]))}
        if not lists:
            return
        headings = list(map(self._labels.heading, lists))
        page = self._book.page("Schedules", [8, *[max(16, len(each) + 2) for each in headings]])
        page.headings("Row", *headings, figures=range(len(lists) + 1))
        page.keep_headings()
        for row in range(max(map(len, lists.values()))):
            page.put(0, row + 1, LINE)
            for column, group in enumerate(lists.values(), 1):
                for output, cell in group[row : row + 1]:
                    self._cell(page, cell, figure(output.type.kind), column)
            page.next_row()
        page.protect()

    def _behind(self, name: str, subtitle: str, cells: Sequence[Term]) -> None:
        page = self._book.page(name, (56, 17, 30, 66, 40), landscape=True)
        faded = "A faded error is a step that this case does not need, or else the cause of its error."
        page.title(name, f"{subtitle} {faded}")
        page.headings("Step", "Value", "Clause", "As the rule has it", "Name", figures=[1])
        page.keep_headings()
        self._steps(page, cells)
        page.protect()

    def _checks(self, cells: Sequence[Term]) -> None:
        page = self._book.page("Checks", (40, 55, 26, 60), landscape=True)
        page.title(
            "Checks", "Inputs are judged first, then checks, then requirements. A blank means all is well."
        )
        page.headings("Check", "Outcome", "Clause", "What it says if it applies")
        page.keep_headings()
        top = page.row
        for cell in cells:
            label = self._cells.labels[cell]
            is_summary = label.role is Role.CHECK and label.kind is Kind.YES_NO
            if is_summary:
                page.put(0, label.name, SECTION)
            else:
                self._label(page, cell)
            style = SECTION if is_summary else TEXT
            self._cell(page, cell, step_style(label, cell, style) | {"align": "left", "indent": 1})
            page.make_room(str(self._values[cell]), 1, None, TEXT)
            page.put(2, label.clause, SECTION if is_summary else NOTE)
            page.put(3, label.formula, SECTION if is_summary else NOTE)
            page.next_row()
        page.when((top, 1, page.row - 1, 1), f"ISERROR({xl_rowcol_to_cell(top, 1)})", FADED)
        page.protect()


def _list_of(output: Output) -> str:
    """The name of the list that this output is an item of, if any."""
    return output.name.rpartition(" ")[0]


def _as_written(cells: Sequence[Term], places: Mapping[Term, tuple[str, int]]) -> list[Term]:
    """The steps of one what-if stand together, in the rule's order, each after those that it uses."""
    starts: dict[str, int] = {}
    keys = {}
    for at, cell in enumerate(cells):
        supposing, offset = places[cell]
        keys[cell] = (starts.setdefault(supposing, at), offset) if supposing else (at, 0)
    ranked = sorted(cells, key=lambda cell: ("." in cell.data.name, keys[cell]))
    return [term for term in in_order(ranked) if term in keys]


def _steps_used_by(cells: Iterable[Term]) -> set[Term]:
    found: set[Term] = set()
    seen: set[Term] = set()
    pending = [each for cell in cells for each in cell.arguments]
    while pending:
        term = pending.pop()
        role = term.data.role if term.op == CELL else None
        if role is Role.STEP:
            found.add(term)
        elif term not in seen and role is not Role.CHECK:
            seen.add(term)
            pending += term.arguments
    return {cell for cell in found if ", turn " not in cell.data.detail}
