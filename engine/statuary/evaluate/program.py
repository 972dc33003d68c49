"""What both evaluators need to know about a graph, worked out once."""

from collections import Counter
from copy import copy
from functools import cached_property, lru_cache

from statuary.evaluate.results import assumed_warning
from statuary.graph.nodes import Assumption, Condition, Graph, Node, Op, Stage, walk

# What a value rests on is a set of bits: one for a fault, and one for each assumption.
FAULT = 1


def _by_stage(graph: Graph) -> dict[Stage, list[Condition]]:
    return {stage: [each for each in graph.conditions if each.stage is stage] for stage in Stage}


class Program:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.id = graph.timeline.file.id
        self.stages = _by_stage(graph)
        roots = list(graph.roots())
        self.nodes = walk(roots)
        assumptions = dict.fromkeys(node.data for node in self.nodes if node.op is Op.ASSUMED)
        self.bits: dict[Assumption, int] = {each: 2 << place for place, each in enumerate(assumptions)}
        self.assumed_warning = lru_cache(maxsize=256)(self._assumed_warning)

        uses = Counter(roots)
        for node in self.nodes:
            for argument in node.arguments:
                # What a loop's turns share is used again and again, though written once.
                uses[argument] += 1 if argument.variables == node.variables else 2
        self.shared = {node for node, count in uses.items() if count > 1 and node.arguments}

    def narrowed(self, graph: Graph) -> "Program":
        """The program for some of this graph's outputs and conditions."""
        other = copy(self)
        other.graph, other.stages = graph, _by_stage(graph)
        return other

    @cached_property
    def standing_warnings(self) -> set[str]:
        """Those about the standing of the law, such as that it is a bill, which no rule file states."""
        return {"".join(map(str, each.message)) for each in self.stages[Stage.WARN] if each.span is None}

    @cached_property
    def series(self) -> dict[Node, set[int]]:
        """For each loop, the results whose every turn is wanted."""
        wanted: dict[Node, set[int]] = {node: set() for node in self.nodes if node.op is Op.LOOP}
        for node in self.nodes:
            if node.op is Op.SERIES:
                wanted[node.arguments[0]].add(node.data)
        return wanted

    def turn_values(self, loop: Node) -> list[Node]:
        """The shared values that must be forgotten between the turns of a loop."""
        own = {loop.data.turn, *loop.data.carried}
        return [
            node for node in walk(loop.arguments, lambda node: node.variables & own) if node in self.shared
        ]

    def assumptions(self, bits: int) -> list[Assumption]:
        return [each for each, bit in self.bits.items() if bits & bit]

    def _assumed_warning(self, bits: int) -> str:
        return assumed_warning(each.name for each in self.assumptions(bits))
