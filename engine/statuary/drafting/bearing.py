"""How an amendment bears on the members compared: whether it has begun for them, and whom it is about."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from statuary.drafting.pairing import Pricer
from statuary.files.members import Block
from statuary.graph.graph import Output, Stage
from statuary.graph.nodes import Constant, If, Node, Step
from statuary.law.library import RuleFile
from statuary.law.versions import EARLIEST, LATEST
from statuary.rule import Rule
from statuary.values.dates import UNIX_EPOCH
from statuary.values.kinds import DATE, YES_NO


class Bearing:
    def __init__(self, after: Pricer, amendments: Sequence[RuleFile]) -> None:
        graph = after.rule.graph
        self.starts = sorted(
            {each.effective or EARLIEST for file in amendments for each in file.document.sections}
        )
        self.first_day, self.last_day = LATEST, EARLIEST  # of the members' dates of the law
        self._tests = _conditions(after.rule, amendments)
        self.is_unmet = bool(self._tests)  # it has exceptions or requirements, and none applies to anyone
        self._after = after
        self._probes = (
            [Output("day", DATE, "", graph.law_date, Constant(YES_NO, True))] if graph.law_date else []
        )
        if self._tests:
            meets: Node = Constant(YES_NO, False)
            for test in self._tests:
                meets = If(YES_NO, test, Constant(YES_NO, True), meets)
            self._probes.append(Output("meets", YES_NO, "", meets, Constant(YES_NO, True)))

    def watching(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """The same blocks, noted on their way."""
        graph = self._after.rule.graph
        sound = tuple(each for each in graph.conditions if each.stage is Stage.INPUT)
        wanted = self._probes if self.starts else []
        probes = [Rule(graph._replace(outputs=(each,), conditions=sound)) for each in wanted]
        for block in blocks:
            for probe in probes:
                (name, values), *_ = self._after._replace(rule=probe).answers(block.columns).outputs.items()
                if name == "meets":
                    self.is_unmet &= not values.filled(False).any()
                elif len(days := values.compressed().astype(np.int64) + UNIX_EPOCH):
                    self.first_day = min(self.first_day, int(days.min()))
                    self.last_day = max(self.last_day, int(days.max()))
            yield block


def _conditions(rule: Rule, amendments: Sequence[RuleFile]) -> list[Node]:
    """Whether each exception that the amendments add applies, and whether each requirement bars."""
    sources = {each.document.source for each in amendments}
    tests = [
        each.fires
        for each in rule.graph.conditions
        if each.stage is Stage.REQUIRE and each.span and each.span.source in sources
    ]
    for node in rule.program.nodes:
        if isinstance(node, If) and not node.variables:
            value = node.then
            while isinstance(value, If) and value.then.always_fails:  # past its clashes with other exceptions
                value = value.otherwise
            if (
                isinstance(value, Step)
                and value.role == "exception"
                and value.span
                and value.span.source in sources
            ):
                tests.append(node.test)
    return tests
