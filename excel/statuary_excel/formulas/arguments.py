"""What the spreadsheet form of a built-in is given, and the guards that keep it to the engine's domain."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from statuary.functions.arithmetic import SLACK
from statuary.graph.nodes import Call
from statuary.graph.ranges import Range
from statuary_excel.formulas.terms import NO_VALUE, YES, Term, all_of, call, choose, term_of

if TYPE_CHECKING:
    from statuary_excel.formulas.data import Data


class Inexpressible(Exception):
    """No formula gives this call's value. The message is the reason."""


class Site(NamedTuple):
    """One call of a built-in."""

    node: Call
    data: "Data"
    ranges: Mapping[Term, Range]  # of its arguments
    possible: Callable[[int], list[Any]]  # every value of an argument that can have only a few, by position

    def lies(self, value: Term, low: float, high: float) -> bool:
        known = self.ranges.get(value, Range())
        return low <= known.low and known.high <= high

    def within(self, value: Term, low: float, high: float) -> Term:
        """The value, or none if it is outside these limits."""
        known = self.ranges.get(value, Range())
        above = YES if known.low >= low else value >= low - SLACK
        below = YES if known.high <= high else value <= high + SLACK
        return only_if(all_of([above, below]), value)

    def whole(self, value: Term, low: float, high: float) -> Term:
        """The value as a whole number within these limits, or none."""
        if value.number is not None:
            nearest = round(value.number)
            is_whole = abs(value.number - nearest) <= SLACK and low <= nearest <= high
            return term_of(nearest) if is_whole else NO_VALUE
        rounded = value if value.op in ("YEAR", "MONTH", "DAY") else call("ROUND", value, 0)
        is_near = YES if rounded is value else call("ABS", value - rounded) <= SLACK
        return only_if(all_of([is_near, rounded >= low, rounded <= high]), rounded)


Form = Callable[..., Term]  # takes the site, then a term for each argument


def only_if(test: Term, value: Term) -> Term:
    return choose(test, value, NO_VALUE)
