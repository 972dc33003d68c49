"""Puts the sheets together, and holds the workbook's answers against the engine's."""

from collections.abc import Iterable, Mapping, Sequence
from math import isclose
from pathlib import Path
from typing import Any, NamedTuple

from statuary.errors import StatuaryError
from statuary.evaluate.results import Result
from statuary.graph.cell_nodes import TooManyCells
from statuary.graph.graph import ERROR, OK, Graph
from statuary.graph.reachable import records_read, searches_lists
from statuary.language.source import RuleError
from statuary.rule import Rule
from statuary.values.reading import read_value
from statuary_excel.formulas.cells import Cells, Names
from statuary_excel.formulas.model import Model, model_of
from statuary_excel.formulas.stored import Calculator, Values
from statuary_excel.formulas.terms import NO_VALUE
from statuary_excel.sheets.about import Notes, standing, write_about
from statuary_excel.sheets.calculator import CalculatorSheets, name_cells
from statuary_excel.sheets.data_sheets import DataSheets
from statuary_excel.sheets.entries import entry
from statuary_excel.sheets.page import MOST_COLUMNS, new_book
from statuary_excel.sheets.row_sheets import RowSheets
from statuary_excel.sheets.table import Member, MemberTable

MOST_FORMULAS = 5_000_000  # beyond this a spreadsheet is too slow to use
_ROOMS = (500, 120, 30)  # rows of records; a loop within a loop takes their square
_SHORT_LISTS = 60  # turns, where only lists are sorted


class Answer(NamedTuple):
    """What the workbook shows for one member."""

    status: str
    outputs: dict[str, Any]  # as the cells hold them
    message: str
    warnings: str


def calculator_model(rule: Rule, rows_given: int = 0) -> tuple[Model, Cells]:
    """With as much room for records as its size allows, or with no sheet for those that are optional."""
    graph, read = rule.graph, records_read(rule.graph)
    are_needed = any(each.type.fields and (each.required or rows_given) for each in graph.inputs)
    graph = graph._replace(
        inputs=tuple(each for each in graph.inputs if not each.type.fields or each.name in read)
    )
    if not read:
        return _with_room(graph, _SHORT_LISTS if searches_lists(graph) else 0)
    rooms = [max(_ROOMS[0], rows_given), *(each for each in _ROOMS[1:] if each >= rows_given)]
    for rows in rooms:
        try:
            return _with_room(graph, rows)
        except RuleError as refused:
            if isinstance(refused, TooManyCells) and rows != rooms[-1]:
                continue
            if are_needed:
                raise
            break
    return _with_room(without_records(graph), 0)


def _with_room(graph: Graph, rows: int) -> tuple[Model, Cells]:
    model = model_of(graph, rows=rows)
    return model, Cells(model)


def without_records(graph: Graph) -> Graph:
    """Those that are required stay, for `model_of` to refuse."""
    return graph._replace(
        inputs=tuple(each for each in graph.inputs if each.required or not each.type.fields)
    )


def write_calculator(model: Model, cells: Cells, path: Path, inputs: Mapping[str, Any]) -> Answer:
    names = _names(model, cells)
    by_row = RowSheets(model, cells, names)
    name_cells(model, cells, names)
    calculator = Calculator(cells)
    values = calculator.values(inputs)
    with new_book(path, model.graph.timeline.file.document.title) as book:
        sheets = CalculatorSheets(book, model, cells, names, calculator, values, by_row.placed)
        sheets.write_front(standing(model.graph), inputs)
        by_row.write_records(book, inputs)
        sheets.write_behind()
        by_row.write_workings(book, values)
        DataSheets(book, model.lowering.data, cells, names).write()
        write_about(book, model, is_table=False)
        book.print_only("Calculator", "Schedules")
    return answer_of(model, values)


def write_table(
    rule: Rule, path: Path, others: Sequence[str], members: Iterable[Member], source: Notes = ()
) -> list[Answer]:
    """`others` are the headings of the user's own columns. With no members there is one empty row to fill."""
    model = model_of(without_records(rule.graph), NO_VALUE)
    cells = Cells(model)
    if len(others) + len(rule.inputs) + len(cells.labels) > MOST_COLUMNS:
        raise StatuaryError("With the rule's steps there are more columns than a sheet has. Remove some.")
    most = MOST_FORMULAS // len(cells.labels)
    rows = []
    for member in members:
        rows.append(member)
        if len(rows) > most:
            raise StatuaryError(
                f"{rule.id} takes {len(cells.labels):,} formulas for each member, so a workbook has room for "
                f"{most:,} members. Split the file, or price it with statuary batch."
            )
    names, calculator, answers = _names(model, cells), Calculator(cells), []
    with new_book(path, rule.title) as book:
        table = MemberTable(book, model, cells, names, others)
        for member in rows or [Member([""] * len(others), {})]:
            values = calculator.values(member.inputs)
            table.add(member, values)
            answers.append(answer_of(model, values))
        table.finish()
        DataSheets(book, model.lowering.data, cells, names).write()
        write_about(book, model, is_table=True, source=source)
    return answers[: len(rows)]


def _names(model: Model, cells: Cells) -> Names:
    if len(model.lowering.data.survivors.columns) >= MOST_COLUMNS:
        raise StatuaryError("This rule has more mortality tables than fit on a sheet. Use statuary batch.")
    names = Names()
    for each in model.graph.inputs:
        names.add(each.name, each.name)
    for block in cells.blocks:
        names.add(block, block.name)
    return names


def answer_of(model: Model, values: Values) -> Answer:
    status = values[model.status]
    outputs = {each.name: values[cell] for each, cell in model.results if status == OK and values[cell] != ""}
    return Answer(status, outputs, values[model.message], values[model.warnings])


def in_cells(rule: Rule, result: Result) -> dict[str, Any]:
    """The engine's outputs as a workbook names and holds them."""
    outputs = {}
    for each in rule.outputs:
        value = result.outputs.get(each.name)
        item = each.type.item
        items = (
            {f"{each.name} {at}": one for at, one in enumerate(value or (), 1)}
            if item
            else {each.name: value}
        )
        for name, one in items.items():
            if one is not None and one != "":
                outputs[name] = entry(item or each.type, read_value(item or each.type, one))
    return outputs


def difference(rule: Rule, result: Result, answer: Answer) -> str | None:
    """How the workbook's answer departs from the engine's, if it does."""
    if answer.status == ERROR != result.status:
        return f"the engine answers this, and the workbook cannot: {answer.message}"
    if answer.status != result.status:
        return f"the engine's status is {result.status}, and the workbook's {answer.status}."
    expected = in_cells(rule, result)
    for name in {**expected, **answer.outputs}:
        ours, theirs = answer.outputs.get(name), expected.get(name)
        are_numbers = isinstance(ours, int | float) and isinstance(theirs, int | float)
        if not (isclose(ours, theirs, rel_tol=1e-10, abs_tol=1e-7) if are_numbers else ours == theirs):  # type: ignore[arg-type]
            return f"the engine's {name} is {theirs}, and the workbook's {ours}."
    return None
