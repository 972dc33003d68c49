"""The kinds of node in a rule's graph.

Versions, plans, functions, exceptions and what-ifs are all written out by now. What is left is pure, and has
no names to look up. Only the branch of an `If` that is taken counts: its faults, and its assumed values.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from statuary.functions.declaration import Function
from statuary.language.source import Span
from statuary.law.registers import Citation
from statuary.messages import About
from statuary.values.kinds import Type

UNFOLDED: Any = object()
_NO_VARIABLES: frozenset[Any] = frozenset()


class Bound(NamedTuple):
    word: str  # from, above, to or below
    value: Any


class Assumption(NamedTuple):
    name: str
    reason: str


@dataclass(eq=False, repr=False, slots=True)
class _Node:
    type: Type
    operands: tuple["Node", ...] = field(init=False)  # all that may be worked out to give its value
    is_constant: bool = field(init=False)  # the same in every case
    variables: frozenset["Variable"] = field(init=False)  # of the loops around it
    depth: int = field(init=False)
    always_fails: bool = field(init=False)
    folded: Any = field(init=False)  # kept here by folding.py

    def _rests_on(self, *operands: "Node", is_constant: bool = True) -> None:
        variables, depth = _NO_VARIABLES, 0
        for each in operands:
            is_constant = is_constant and each.is_constant
            if each.depth >= depth:
                depth = each.depth + 1
            if each.variables:
                variables |= each.variables
        self.operands, self.is_constant, self.variables, self.depth = operands, is_constant, variables, depth
        self.always_fails, self.folded = False, UNFOLDED


@dataclass(eq=False, repr=False, slots=True)
class Constant(_Node):
    value: Any

    def __post_init__(self) -> None:
        self._rests_on()


@dataclass(eq=False, repr=False, slots=True)
class InputValue(_Node):
    """Reached only where `Given` holds, or a condition has made sure that it does."""

    name: str
    bounds: tuple[Bound, ...] = ()  # of a number, as declared for the dates on which this node is used

    def __post_init__(self) -> None:
        self._rests_on(is_constant=False)


@dataclass(eq=False, repr=False, slots=True)
class Given(_Node):
    name: str

    def __post_init__(self) -> None:
        self._rests_on(is_constant=False)


@dataclass(eq=False, repr=False, slots=True)
class Call(_Node):
    function: Function
    arguments: tuple["Node", ...]
    span: Span | None = None

    def __post_init__(self) -> None:
        self._rests_on(*self.arguments)


@dataclass(eq=False, repr=False, slots=True)
class Choosing(Call):
    """Gives the positions of some items of its first argument, which an explanation marks as chosen."""

    owner: str = ""
    citations: tuple[Citation, ...] = ()


@dataclass(eq=False, repr=False, slots=True)
class If(_Node):
    test: "Node"
    then: "Node"
    otherwise: "Node"

    def __post_init__(self) -> None:
        self._rests_on(self.test, self.then, self.otherwise)
        self.always_fails = self.then.always_fails and self.otherwise.always_fails


@dataclass(eq=False, repr=False, slots=True)
class Fail(_Node):
    wording: "Wording"
    span: Span | None = None
    about: About = About.NO_VALUE
    input: str | None = None
    citations: tuple[Citation, ...] = ()

    def __post_init__(self) -> None:
        self._rests_on(*quoted(self.wording), is_constant=False)
        self.always_fails = True


@dataclass(eq=False, repr=False, slots=True)
class Wrapper(_Node):
    """Has the value of the node inside it, and says something about that."""

    value: "Node"

    def __post_init__(self) -> None:
        self._rests_on(self.value)
        self.always_fails = self.value.always_fails


@dataclass(eq=False, repr=False, slots=True)
class Assumed(Wrapper):
    assumption: Assumption


@dataclass(eq=False, repr=False, slots=True)
class As(Wrapper):
    """A value under the type declared for it, or one case of `by`."""

    case: str = ""  # in words


@dataclass(eq=False, repr=False, slots=True)
class Step(Wrapper):
    """A named value, as an explanation or a workbook shows it."""

    name: str  # with the way to it from the rule: plan.member_rate
    role: Literal["definition", "exception", "reading", "turn"]
    formula: str
    span: Span | None = None
    citations: tuple[Citation, ...] = ()
    help: str = ""
    file: str = ""
    arguments: tuple["Node", ...] = ()  # what a function was called with: shown, even if it uses none
    supposing: str = ""  # the what-ifs that bear on it

    def __post_init__(self) -> None:
        Wrapper.__post_init__(self)
        for each in self.arguments:
            if each.variables:
                self.variables, self.is_constant = self.variables | each.variables, False


@dataclass(eq=False, repr=False, slots=True)
class Exact(_Node):
    """Arithmetic, with what floats lost put back. See exact.py."""

    value: "Node"
    can_cancel: bool  # if not, only a large value needs it
    as_remainder: bool = False  # just what was lost, for a loop to carry

    def __post_init__(self) -> None:
        self._rests_on(self.value)


@dataclass(eq=False, repr=False, slots=True)
class Text(_Node):
    wording: "Wording"
    span: Span

    def __post_init__(self) -> None:
        self._rests_on(*quoted(self.wording), is_constant=False)


@dataclass(eq=False, repr=False, slots=True)
class ListOf(_Node):
    items: tuple["Node", ...]

    def __post_init__(self) -> None:
        self._rests_on(*self.items)


@dataclass(eq=False, repr=False, slots=True)
class Variable(_Node):
    """Set by the loop that it belongs to."""

    def __post_init__(self) -> None:
        self._rests_on(is_constant=False)
        self.variables = frozenset((self,))


class Tabling(NamedTuple):
    """What an explanation says of a loop's rows. No answer rests on it."""

    name: str
    citations: tuple[Citation, ...] = ()
    source: "Node | None" = None  # a list with an item for each turn
    kept: "Node | None" = None  # whether the turn's item counts
    # The rest is a schedule's.
    formulas: tuple[tuple[str, str, tuple[Citation, ...]], ...] = ()  # of its heading, and of each column
    inherited: tuple[tuple[str, "Node"], ...] = ()  # the lists of the records that it goes through
    remarks: tuple[tuple["Node", "Wording"], ...] = ()  # on a row, each with its test
    supposing: str = ""


@dataclass(eq=False, repr=False, slots=True)
class Loop(_Node):
    """Each turn works out every result. The first results become the next turn's carried values."""

    turns: "Node"
    turn: Variable  # counts from 0
    carried: tuple[Variable, ...]
    starts: tuple["Node", ...]  # one for each carried value
    results: tuple["Node", ...]
    span: Span
    columns: tuple[tuple[str, int], ...] = ()  # a schedule's names, with their places among the results
    stop: int | None = None  # the place of a result that makes its turn the last
    tabling: Tabling | None = None

    def __post_init__(self) -> None:
        self._rests_on(self.turns, *self.starts, *self.results, is_constant=False)
        self.variables -= {self.turn, *self.carried}


@dataclass(eq=False, repr=False, slots=True)
class FromLoop(_Node):
    loop: Loop
    place: int  # among the loop's results

    def __post_init__(self) -> None:
        self._rests_on(self.loop)


class Final(FromLoop):
    """A carried value, after the last turn."""

    __slots__ = ()


class Series(FromLoop):
    """A result on every turn, as a list."""

    __slots__ = ()


# Match on this and end with assert_never, so that mypy finds each reader that a new kind has to be taught to.
Node: TypeAlias = (
    Constant | InputValue | Given | Call | If | Fail | Assumed | As | Step | Exact | Text | ListOf
    | Variable | Loop | Final | Series
)  # fmt: skip
Wording: TypeAlias = tuple[str | Node, ...]


def quoted(wording: Wording) -> list[Node]:
    return [part for part in wording if not isinstance(part, str)]


def unwrapped(node: Node) -> Node:
    while isinstance(node, Wrapper):
        node = node.value
    return node


def taken(
    root: Node,
    value_of: Callable[[Node], Any],
    among: Callable[[Node], Iterable[Node]] = lambda each: each.operands,
) -> list[Node]:
    """All under a node, outermost first, less the branches that a case did not take.

    `among` gives the operands to follow, of any node that is no such choice.
    """
    reached, seen = [root], {root}
    for node in reached:
        if isinstance(node, If) and not node.test.variables:
            operands = [node.test, node.then if value_of(node.test) else node.otherwise]
        else:
            operands = list(among(node))
        reached += [each for each in operands if each not in seen]
        seen.update(operands)
    return reached


def walk(roots: Iterable[Node], enter: Callable[[Node], Any] = bool) -> list[Node]:
    """Each node under the roots once, after its operands. Nodes that `enter` refuses are left out."""
    order: list[Node] = []
    path: list[Node] = []
    seen: set[Node] = set()
    pending = [iter(roots)]
    while pending:
        for node in pending[-1]:
            if node not in seen and enter(node):
                seen.add(node)
                if node.operands:
                    path.append(node)
                    pending.append(iter(node.operands))
                    break
                order.append(node)
        else:
            pending.pop()
            if path:
                order.append(path.pop())
    return order
