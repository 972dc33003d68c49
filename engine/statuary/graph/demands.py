"""Which required inputs a case must give: those that the rule rests on, under the law of its date."""

from functools import cache

from statuary.functions import OPERATORS
from statuary.graph.folding import known_value
from statuary.graph.graph import Condition, Graph, Stage
from statuary.graph.nodes import Call, Constant, Given, If, InputValue, Node
from statuary.law.versions import LATEST
from statuary.messages import About
from statuary.values.kinds import DATE, YES_NO


def lenient(graph: Graph) -> Graph:
    """The same graph, demanding no input that it never reads, nor one before an amendment reads it."""
    working = graph._replace(
        conditions=tuple(each for each in graph.conditions if each.stage is not Stage.INPUT)
    )
    starts = sorted(
        {each.effective or 0 for file in graph.law.amendments for each in file.document.sections} - {0}
    )
    law_date = graph.law_dates[0][1] if graph.law_dates else None
    read_from: dict[str | None, int] = {}
    for first, end in zip([0, *starts], [*starts, LATEST], strict=True):
        for name in _read(working, law_date, starts, end):
            read_from.setdefault(name, first)

    def from_its_date(condition: Condition) -> Condition:
        first = read_from.get(condition.input)
        if condition.about is not About.MISSING_INPUT or not first or law_date is None:
            return condition
        has_begun = Call(YES_NO, OPERATORS["exactly >="], (law_date, Constant(DATE, first)))
        fires = If(YES_NO, has_begun, condition.fires, Constant(YES_NO, False))
        return condition._replace(stage=Stage.CHECK, fires=fires)

    kept = (
        each for each in graph.conditions if each.about is not About.MISSING_INPUT or each.input in read_from
    )
    return graph._replace(conditions=tuple(map(from_its_date, kept)))


def _read(graph: Graph, law_date: Node | None, starts: list[int], end: int) -> set[str]:
    """The inputs that may be read on some date before `end`, given when the amendments start."""

    @cache
    def settled(test: Node) -> bool | None:
        match test:
            case Constant():
                return bool(test.value)
            case If() if (answer := settled(test.test)) is not None:
                return settled(test.then if answer else test.otherwise)
            case Call(arguments=(day, Constant(value=start))) if day.type == DATE and start in starts:
                fixed = known_value(day)
                is_before = day is law_date and end <= start if fixed is None else fixed < start
                return {"exactly <": True, "exactly >=": False}.get(test.function.name) if is_before else None
        return None

    def operands(node: Node) -> tuple[Node, ...]:
        if starts and isinstance(node, If) and (answer := settled(node.test)) is not None:
            return node.test, node.then if answer else node.otherwise
        return node.operands

    reached = list(dict.fromkeys(graph.roots()))
    seen = set(reached)
    for node in reached:
        for each in operands(node):
            if each not in seen:
                seen.add(each)
                reached.append(each)
    return {node.name for node in reached if isinstance(node, InputValue | Given)}
