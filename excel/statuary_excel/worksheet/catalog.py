"""Which worksheet functions there are, with their arguments and help."""

import re
from typing import NamedTuple

from statuary import limits
from statuary.errors import StatuaryError, listed
from statuary.graph.graph import Input
from statuary.law.library import BUNDLED, Library
from statuary.rule import Rule, load
from statuary.values.kinds import Kind, Type
from statuary_excel.argument_order import in_the_usual_order
from statuary_excel.worksheet import names
from statuary_excel.worksheet.calls import CALC, EXPLAIN, WHY
from statuary_excel.worksheet.cells import cut
from statuary_excel.worksheet.loaded import first_fault

CATEGORY = "Statuary"


class Argument(NamedTuple):
    name: str
    help: str
    optional: bool = False


class Signature(NamedTuple):
    name: str
    help: str
    arguments: tuple[Argument, ...]
    rule_id: str = ""  # none for the functions that take a rule's id
    inputs: tuple[str, ...] = ()


class Claim(NamedTuple):
    """The rule that a function's name stands for, and why it cannot have the function if it cannot."""

    rule_id: str
    problem: str = ""


_BY_NAME = (
    Argument("rule", 'The id of a rule, such as "pa/sb669".'),
    Argument(
        "names", "A row or column of the inputs' names. Other names, such as a member's id, are passed over."
    ),
    Argument("values", "A value for each name, or a table of them with one member to a row."),
    Argument("output_name", "Optional. The output to give, or several. If blank: the rule's first.", True),
    Argument("version", "Optional. A version to apply, whatever the date.", True),
    Argument("amendment", "Optional. The id of an amendment to apply, or a range of them.", True),
    Argument("on_date", "Optional. Apply the law of this date, whatever the case's own.", True),
    Argument(
        "records_1", "Optional. The rows of the rule's first input of records, with their headings.", True
    ),
    Argument("records_2", "Optional. Those of its second.", True),
    Argument("records_3", "Optional. Those of its third.", True),
)
GENERAL = {
    CALC: Signature(CALC, "Works out any rule from named inputs, for one member or a whole table.", _BY_NAME),
    EXPLAIN: Signature(EXPLAIN, "Spills the clause, step and value of every step for one member.", _BY_NAME),
    WHY: Signature(WHY, "Says why a member has no answer, and gives the warnings on an answer.", _BY_NAME),
}


def claims(library: Library, only: str | None = None) -> dict[str, list[Claim]]:
    """The rules that would have each function name, or the name `only`. The first has it, or its problem."""
    ids: dict[str, list[str]] = {}
    for rule_id in library.rule_ids():
        name = names.function_name(rule_id)
        if only in (None, name) and _is_rule(library, rule_id):
            ids.setdefault(name, []).append(rule_id)
    return {name: _settled(name, rivals) for name, rivals in ids.items()}


def _is_rule(library: Library, rule_id: str) -> bool:
    """Told from the title line alone, so that a broken rule still has a function to say what is wrong."""
    try:
        source = library.read(library.locate(rule_id)[0], limits.RULE_FILE_BYTES)
    except StatuaryError:
        return True
    title = re.search(r'^(rule|plan|library|amendment)[ \t]*"', source.text, re.MULTILINE)
    return title is None or title[1] == "rule"


def _settled(name: str, rivals: list[str]) -> list[Claim]:
    remedy = f"Rename its file, or use {CALC}."
    if len(name) > names.LONGEST_FUNCTION_NAME:
        return [Claim(each, f"The id {each} is too long for a function's name. {remedy}") for each in rivals]
    # A user's new file must not change which law a formula already in a workbook applies.
    owners = [each for each in rivals if (BUNDLED.rules / f"{each}.rule").is_file()] or rivals
    owners = owners if len(owners) == 1 else []
    shared = f"{listed(rivals)} would all be {name}"
    others = [
        Claim(each, f"{each} has no function: {shared}. {remedy}") for each in rivals if each not in owners
    ]
    return [*map(Claim, owners), *others]


def signature(name: str, rule: Rule) -> Signature:
    if len(rule.inputs) > names.MOST_ARGUMENTS:
        raise StatuaryError(
            f"{rule.id} has {len(rule.inputs)} inputs, and VBA allows a function {names.MOST_ARGUMENTS}. "
            f"Use {CALC}."
        )
    inputs = tuple(each.name for each in rule.inputs)
    arguments: list[Argument] = []
    for argument, each in zip(names.argument_names(name, inputs), rule.inputs, strict=True):
        # VBA allows no required argument after an optional one. The rule still refuses it if it is missing.
        is_optional = not each.required or any(earlier.optional for earlier in arguments)
        arguments.append(Argument(argument, _argument_help(each), is_optional))
    return Signature(
        name, _help(rule.title, f"Gives {rule.outputs[0].name}."), tuple(arguments), rule.id, inputs
    )


def rule_functions(folder: str | None) -> tuple[list[tuple[Signature, Rule]], list[str]]:
    """Every rule that can have a function, and why each other cannot."""
    found, problems = [], []
    for name, rivals in claims(Library(folder)).items():
        for claim in rivals:
            try:
                if claim.problem:
                    raise StatuaryError(claim.problem)
                rule = in_the_usual_order(Library(folder), claim.rule_id, load(claim.rule_id, library=folder))
                found.append((signature(name, rule), rule))
            except StatuaryError as error:
                problems.append(first_fault(claim.rule_id, error))
    return found, problems


def _argument_help(each: Input) -> str:
    if_blank = "" if each.required else f" If blank: {each.default}." if each.default else " May be blank."
    return _help(each.help, cut(f"{what_to_type(each.type)}.", 120) + cut(if_blank, 60))


def what_to_type(value_type: Type) -> str:
    if value_type.fields:
        return f"A range with the headings {listed(each.name for each in value_type.fields)} in its first row"
    if value_type.item:
        return f"A range, or a list with semicolons. Each: {what_to_type(value_type.item).lower()}"
    if value_type.choices:
        return f"One of {listed(value_type.choices, 'or')}"
    return {
        Kind.MONEY: "An amount",
        Kind.RATE: "A rate, such as 4.75%",
        Kind.YEARS: "Years",
        Kind.DATE: "A date",
        Kind.YES_NO: "Yes or no",
        Kind.TEXT: "Text",
    }.get(value_type.kind, "A number")


def _help(prose: str, facts: str) -> str:
    """Within Excel's limit, at the cost of the prose and never of the facts."""
    facts = cut(facts, names.LONGEST_HELP - 60)
    tidy = " ".join("".join(char if char.isprintable() else " " for char in prose).split()).rstrip(".")
    return cut(f"{cut(f'{tidy}.', names.LONGEST_HELP - len(facts) - 1)} {facts}", names.LONGEST_HELP)
