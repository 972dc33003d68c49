"""The count of priced, ineligible and failed rows with which a run ends."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

_FAILURES_SHOWN = 5
_WARNINGS_SHOWN = 30


def rows(count: int) -> str:
    return f"{count:,} row{'' if count == 1 else 's'}"


@dataclass
class Tally:
    priced: int = 0
    ineligible: int = 0
    failed: int = 0
    first_failures: list[str] = field(default_factory=list)
    _warnings: Counter[str] = field(default_factory=Counter)
    _other_warnings: int = 0

    def add(self, row_numbers: Sequence[int], result: Any) -> None:
        """Count one block's result from `Rule.batch`."""
        self.priced += int(result.ok.sum())
        self.ineligible += int(result.ineligible.sum())
        self.failed += int(result.failed.sum())
        for row in np.flatnonzero(result.failed)[: _FAILURES_SHOWN - len(self.first_failures)]:
            self.first_failures.append(f"Row {row_numbers[row]}: {result.messages[row]}")
        for warning, count in result.warnings.items():
            if warning in self._warnings or len(self._warnings) < _WARNINGS_SHOWN:
                self._warnings[warning] += count
            else:  # a warning that quotes each member's own figures would bury the rest
                self._other_warnings += count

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
        lines = [f"{warning} ({rows(count)})" for warning, count in self._warnings.items()]
        return lines + ([f"... and {self._other_warnings:,} more."] if self._other_warnings else [])
