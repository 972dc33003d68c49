"""Results as a record keeps them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from statuary.evaluate.results import BatchResult, Result, json_value, message_of, row_notes
from statuary.files.members import Block, MemberFile
from statuary.graph.graph import ERROR
from statuary.grids.cells import as_text

if TYPE_CHECKING:
    from statuary.letters.mailing import Letter

Fields = dict[str, Any]  # those of a `Row`, which is too slow to make for a million members


def of_result(result: Result) -> Fields:
    outputs = {name: json_value(value) for name, value in result.outputs.items()}
    message = message_of(result) or " ".join(result.warnings)
    return {"row": 0, "status": result.status, "outputs": outputs, "message": message}


def of_block(file: MemberFile, block: Block, result: BatchResult) -> Iterator[Fields]:
    outputs = {name: values.tolist() for name, values in result.outputs.items()}
    is_named = 0 not in file.positions.values()
    for place, (status, message) in enumerate(zip(result.status.tolist(), row_notes(result), strict=True)):
        own = {name: json_value(each[place]) for name, each in outputs.items() if each[place] is not None}
        member = as_text(block.cells[0][place]).strip() if is_named else ""
        yield {
            "row": block.row_numbers[place],
            "member": member,
            "status": status,
            "outputs": own,
            "message": message,
        }


def of_letter(letter: "Letter") -> Fields:
    whose = {"row": letter.row, "member": letter.addressee}
    if letter.fault:
        return whose | {"status": ERROR, "message": letter.fault}
    text = [" ".join(filter(None, (each.text, each.detail))) for each in letter.paragraphs]
    return of_result(letter.explanation.result) | whose | {"quoted": dict(letter.quoted), "letter": text}
