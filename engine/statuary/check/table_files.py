"""Gives a rule the tables that it names, and passes on the doubts that reading them raised."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from statuary.actuarial.mortality import Mortality, survival
from statuary.check.instances import Scope
from statuary.graph.nodes import Call, Constant, Node
from statuary.language import syntax
from statuary.language.source import RuleError, Span, problem
from statuary.table_files import factors, lives
from statuary.values.kinds import IMPROVEMENT, MORTALITY, TEXT, Type

if TYPE_CHECKING:
    from statuary.check.names import Checker

_FEW_LEFT = 0.05  # of those alive at 65, when a table ends


def table(
    checker: "Checker", scope: Scope, file: syntax.TableFile, keys: Sequence[str], table_type: Type
) -> Node:
    source = scope.instance.law.table(file.path, scope.file)
    columns = (*keys, file.column or scope.owner)
    data, doubts = factors.read_table(
        source.name, source.text, columns, table_type, file.between, file.sheet, file.part
    )
    pass_on(checker, scope, file.span, doubts)
    return checker.nodes.constant(table_type, data)


def table_of_lives(
    checker: "Checker", scope: Scope, span: Span, is_scale: bool, given: dict[str, syntax.Expression]
) -> Node:
    texts = {
        name: each for name, each in given.items() if isinstance(each, syntax.Literal) and each.type == TEXT
    }
    if len(texts) < len(given):
        raise problem(span, "Write the file, and any column, sheet or part, in quotation marks.")
    file = texts.pop("file")
    try:
        published = scope.instance.law.library.published
        name, text = file.value, published.get(file.value) or lives.soa_text(file.value)
    except ValueError as error:
        raise problem(file.span, str(error)) from None
    is_soa = text is not None
    if text is not None:
        published[name] = text
    else:
        source = scope.instance.law.table(file, scope.file)
        name, text = source.name, source.text
    request = lives.Request(name, text, **{option: each.value for option, each in texts.items()})
    try:
        data, doubts = lives.read_improvement(request) if is_scale else lives.read_mortality(request)
    except RuleError as error:  # the user has no such file to look at
        raise problem(file.span, error.diagnostics[0].message) if is_soa else error from None
    if is_soa:
        scope.instance.law.texts.add((name, lives.soa_fingerprint(request)))
    pass_on(checker, scope, span, doubts)
    return checker.nodes.constant(IMPROVEMENT if is_scale else MORTALITY, data)


def pass_on(checker: "Checker", scope: Scope, span: Span, doubts: Sequence[str]) -> None:
    if doubts and scope.instance.law.library.is_discreet:
        doubts = ["There is a doubt about this table, which `statuary check` shows."]
    if doubts:
        checker.settings.doubt(scope, span, " ".join(doubts))


def check_whole_life(checker: "Checker", scope: Scope, span: Span, tables: Sequence[Node]) -> None:
    """Everyone dies the year after a table ends, which cuts an annuity short if many are still alive."""
    ends = [each.last_age for node in tables for each in _oldest_rates(node, set()) if _stops_early(each)]
    if ends:
        checker.settings.doubt(
            scope,
            span,
            f"This annuity is on a mortality table that stops at age {min(ends)}, so it pays nothing after "
            f"{min(ends) + 1}. Use a table for the whole of life, or splice one on.",
        )


def _oldest_rates(node: Node, seen: set[Node]) -> Iterator[Mortality]:
    if node in seen or node.type != MORTALITY:
        return
    seen.add(node)
    if isinstance(node, Constant) and node.value:
        yield node.value
    is_splice = isinstance(node, Call) and node.function.name == "splice"
    for each in node.operands[is_splice:]:
        yield from _oldest_rates(each, seen)


def _stops_early(table: Mortality) -> bool:
    start = min(max(table.first_age, 65), table.last_age)
    return table.last_age < 110 and bool(survival(table, start, table.last_age - start) > _FEW_LEFT)
