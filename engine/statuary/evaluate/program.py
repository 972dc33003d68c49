"""What both evaluators need to know about a graph, worked out once."""

from collections import Counter
from collections.abc import Iterable
from copy import copy
from functools import cached_property, lru_cache

from statuary.graph.exact import is_arithmetic
from statuary.graph.graph import Condition, Graph, Stage
from statuary.graph.nodes import Assumed, Assumption, Exact, Loop, Node, Series, walk
from statuary.graph.work import work_of_a_turn
from statuary.messages import Message, assumed_warning
from statuary.values.kinds import YES_NO

# What a value rests on is a set of bits: one for a fault, and one for each assumption.
FAULT = 1


def _by_stage(graph: Graph) -> dict[Stage, list[Condition]]:
    return {stage: [each for each in graph.conditions if each.stage is stage] for stage in Stage}


class Program:
    def __init__(self, graph: Graph, further: Iterable[Node] = ()) -> None:
        """`further` are the nodes to be worked out besides those that an answer needs."""
        self.graph = graph
        self.id = graph.timeline.file.id
        self.adopted = graph.choices.adopted_lines
        self.stages = _by_stage(graph)
        roots = [*graph.roots(), *further]
        self.nodes = walk(roots)
        self.depth = max(each.depth for each in roots)
        assumptions = dict.fromkeys(node.assumption for node in self.nodes if type(node) is Assumed)
        self.bits: dict[Assumption, int] = {each: 2 << place for place, each in enumerate(assumptions)}
        self.assumed_warning = lru_cache(maxsize=256)(self._assumed_warning)

        uses = Counter(roots)
        for node in self.nodes:
            for operand in node.operands:
                # What a loop's turns share is used again and again, though written once.
                uses[operand] += 1 if operand.variables == node.variables else 2
        # Exact arithmetic reads its figures a second time.
        exact = walk((each for each in self.nodes if type(each) is Exact), is_arithmetic)
        uses.update(
            each for node in exact for each in node.operands if not is_arithmetic(each) or each.type == YES_NO
        )
        self.shared = {node for node, count in uses.items() if count > 1 and node.operands}
        self._work: dict[Loop, int] = {}
        self._stale: dict[Loop, list[Node]] = {}

    def narrowed(self, graph: Graph) -> "Program":
        """The program for some of this graph's outputs and conditions."""
        other = copy(self)
        other.graph, other.stages = graph, _by_stage(graph)
        return other

    @cached_property
    def series(self) -> dict[Loop, set[int]]:
        """For each loop, the results whose every turn is wanted."""
        wanted: dict[Loop, set[int]] = {node: set() for node in self.nodes if type(node) is Loop}
        for node in self.nodes:
            if type(node) is Series:
                wanted[node.loop].add(node.place)
        return wanted

    def turn_values(self, loop: Loop) -> list[Node]:
        """The shared values that must be forgotten between the turns of a loop."""
        if loop not in self._stale:
            own = {loop.turn, *loop.carried}
            body = walk(loop.results, lambda node: node.variables & own)
            self._stale[loop] = [node for node in body if node in self.shared]
        return self._stale[loop]

    def work_of_a_turn(self, loop: Loop) -> int:
        if loop not in self._work:
            self._work[loop] = work_of_a_turn(loop)
        return self._work[loop]

    def assumptions(self, bits: int) -> list[Assumption]:
        return [each for each, bit in self.bits.items() if bits & bit]

    def _assumed_warning(self, bits: int) -> Message:
        return assumed_warning(each.name for each in self.assumptions(bits))
