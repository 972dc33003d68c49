"""The count of priced, ineligible and failed rows with which a run ends."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from statuary.labels import Labels
from statuary.messages import About, Message, apart, assumed_warning, in_short

_FAILURES_SHOWN = 5
_WARNINGS_SHOWN = 30


def rows(count: int) -> str:
    return f"{count:,} row{'' if count == 1 else 's'}"


class Warnings:
    """Each warning once, with its rows. Those about assumed values make one line between them."""

    def __init__(self) -> None:
        self._shown: Counter[str] = Counter()  # by wording, less the amounts
        self._wordings: dict[str, str] = {}
        self._kinds: dict[str, Message] = {}  # the first warning of each wording
        self._assumed: Counter[Message] = Counter()
        self._others = 0

    def add(self, counts: Mapping[Message, int]) -> None:
        for warning, count in counts.items():
            pattern = warning.pattern
            if warning.about is About.ASSUMED:
                self._assumed[warning] += count
            elif pattern in self._shown or warning.gist or len(self._shown) < _WARNINGS_SHOWN:
                self._shown[pattern] += count
                self._kinds.setdefault(pattern, warning)
                if self._wordings.setdefault(pattern, warning) != warning:
                    self._wordings[pattern] = pattern
            else:  # a warning that quotes each member's own figures would bury the rest
                self._others += count

    @property
    def lines(self) -> list[str]:
        lines = [f"{self._wordings[pattern]} ({rows(count)})" for pattern, count in self._shown.items()]
        if self._others:
            lines.append(f"... and {self._others:,} more.")
        if self._assumed:
            warning = assumed_warning(name for each in self._assumed for name in each.names)
            extent = ", each on some or all of them" if len(self._assumed) > 1 else ""
            lines.append(f"{warning} ({rows(self._assumed.total())}{extent})")
        return lines

    def for_a_screen(self, labels: Labels, with_rows: bool = True) -> tuple[list[str], list[str]]:
        """Those about members, and then one sentence for those about the law."""
        own, standing = apart(self._kinds.values())
        lines = [
            f"Warning: {labels.in_text(self._wordings[each.pattern])}"
            + f" ({rows(self._shown[each.pattern])})" * with_rows
            for each in own
        ]
        lines += [f"Warning: ... and {self._others:,} more."] * bool(self._others)
        if self._assumed:
            standing.append(assumed_warning(name for each in self._assumed for name in each.names))
        extent = ", for some or all rows" * with_rows
        about = [f"About the law{extent}: {in_short(standing)} `statuary calc --explain` gives the detail."]
        return lines, about * bool(standing)


@dataclass
class Tally:
    priced: int = 0
    ineligible: int = 0
    failed: int = 0
    first_failures: list[str] = field(default_factory=list)
    by_warning: Warnings = field(default_factory=Warnings)

    def add(self, row_numbers: Sequence[int], result: Any) -> None:
        """Count one block's result from `Rule.batch`."""
        self.priced += int(result.ok.sum())
        self.ineligible += int(result.ineligible.sum())
        self.failed += int(result.failed.sum())
        for row in np.flatnonzero(result.failed)[: _FAILURES_SHOWN - len(self.first_failures)]:
            self.first_failures.append(f"Row {row_numbers[row]}: {result.messages[row]}")
        self.by_warning.add(result.warnings)

    @property
    def counts(self) -> str:
        total = self.priced + self.ineligible + self.failed
        return (
            f"{rows(total)}: {self.priced:,} priced, {self.ineligible:,} ineligible, {self.failed:,} failed."
        )

    @property
    def failures(self) -> list[str]:
        more = self.failed - len(self.first_failures)
        return self.first_failures + ([f"... and {more:,} more."] if more else [])

    @property
    def warnings(self) -> list[str]:
        return self.by_warning.lines
