"""Why a result differs: the first steps that differ among those that moved it."""

from collections.abc import Iterator, Sequence

from statuary.drafting.comparison import differences
from statuary.evaluate.explain import Explanation, Line
from statuary.evaluate.wording import cited
from statuary.graph.nodes import Call, Node, Step, taken
from statuary.values.kinds import OPAQUE
from statuary.values.showing import show


def causes(before: Explanation, after: Explanation, figures: Sequence[tuple[Node, Node]]) -> Iterator[str]:
    """`figures` are those that differ, on each side. With none, any step may be the cause."""
    earlier = {each.name: each.chosen for each in before.readings}
    for each in after.readings:
        if earlier.get(each.name, each.chosen) != each.chosen:
            yield f"The reading {each.name} goes from {earlier[each.name]} to {each.chosen}."
    found = []
    for old, new in figures:
        steps = _behind(old, before), _behind(new, after)
        names = {each.name for side in steps for each in side}
        found += differences(_narrowed(before, names, steps[0]), _narrowed(after, names, steps[1]))
    said = set()
    for difference in found or differences(before, after):
        if (name := difference.step.partition(" (with ")[0]) not in said:
            said.add(name)
            yield str(difference)


def _behind(figure: Node, side: Explanation) -> list[Step]:
    """Outermost first. A branch that was not taken moves nothing, nor does what a maximum passed over."""

    def moving(node: Node) -> Sequence[Node]:
        if isinstance(node, Call) and node.function.name in ("min", "max") and not node.variables:
            return [each for each in node.operands if side.aside(each) == side.aside(node)] or node.operands
        return node.operands

    return [
        each for each in taken(figure, side.aside, moving) if isinstance(each, Step) and not each.variables
    ]


def _narrowed(side: Explanation, names: set[str], steps: Sequence[Step]) -> Explanation:
    lines = [each for each in side.steps if each.name in names]
    known = {each.name for each in lines}
    for step in reversed(steps):  # those that only a letter asks for
        is_figure = step.role != "reading" and step.type.kind not in OPAQUE
        if is_figure and step.name not in known and (value := side.aside(step)) is not None:
            lines.append(
                Line(cited(step.citations) or "", step.name, step.formula, value, show(step.type, value))
            )
    return side._replace(steps=lines)
