"""The most work that one case could take."""

from statuary import limits
from statuary.graph.folding import known_value
from statuary.graph.nodes import Call, Loop, Node, Variable
from statuary.language.source import problem


def check_work(used: list[Node]) -> None:
    """Refuses a rule whose loops, run to their longest, would seem to hang."""
    loops: dict[Variable, Loop] = {}
    for node in used:
        if isinstance(node, Loop):
            loops |= dict.fromkeys((node.turn, *node.carried), node)
    # A node is worked out again on each turn of the loops that it depends on, and of the loops that those do.
    repeats: dict[Loop, float] = {}

    def times(node: Node) -> float:
        return max((turns_of(loops[each]) for each in node.variables if each in loops), default=1)

    def turns_of(loop: Loop) -> float:
        if loop not in repeats:
            known = known_value(loop.turns)
            repeats[loop] = (limits.ITERATIONS if known is None else min(known, limits.ITERATIONS)) * times(
                loop
            )
        return repeats[loop]

    work = sum(
        times(each) * (each.function.work if isinstance(each, Call) else 1) for each in used if each.variables
    )
    if work > limits.WORK_PER_CASE:
        cause = f"Loops within loops could take over {limits.WORK_PER_CASE:,} steps for one case."
        remedy = "Carry a running total in a schedule, or give the inner loop fixed ends."
        raise problem(max(repeats, key=repeats.__getitem__).span, f"{cause} {remedy}")
