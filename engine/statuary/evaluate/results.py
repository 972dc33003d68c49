"""What a rule answers."""

from collections import Counter
from collections.abc import Callable, Iterable
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from statuary.graph.graph import ERROR, INELIGIBLE, OK
from statuary.labels import Labels
from statuary.law.choices import Choices
from statuary.messages import Message


class Reason(NamedTuple):
    """Why there is no answer, with the clause that says so or the input to correct."""

    message: Message
    clause: str | None = None
    input: str | None = None

    def __str__(self) -> str:
        return f"{self.message} [{self.clause}]" if self.clause else str(self.message)

    def worded(self, labels: Labels) -> str:
        """For people, with labels for its names."""
        return labels.in_text(self.message) + f" [{self.clause}]" * bool(self.clause)


class Result(NamedTuple):
    """The answer for one case. `outputs` is empty unless the status is ok."""

    rule: str
    version: str | None
    status: str
    outputs: dict[str, Any]
    reasons: list[Reason]
    warnings: list[Message]
    fingerprint: str

    @property
    def adopted(self) -> tuple[str, ...]:
        """What a fund's settings brought, a line for each. No field, as programs may unpack the seven."""
        return ()


class FundsResult(Result):
    adopted: tuple[str, ...] = ()


def json_value(value: Any) -> Any:
    if isinstance(value, list):
        return [json_value(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value


def as_json(result: Result, choices: Choices) -> dict[str, Any]:
    return result._asdict() | {
        "outputs": {name: json_value(value) for name, value in result.outputs.items()},
        "reasons": [{key: text for key, text in each._asdict().items() if text} for each in result.reasons],
        **choices.as_json(),
    }


def message_of(result: Result) -> str:
    return " ".join(map(str, result.reasons))


class BatchResult:
    """The answers for many cases. Each output is a masked array, masked where a row has no answer."""

    def __init__(
        self,
        outputs: dict[str, "np.ma.MaskedArray[Any, Any]"],
        ineligible: NDArray[np.bool_],
        failed: NDArray[np.bool_],
        fingerprint: str,
        adopted: tuple[str, ...],
        messages: Callable[[], list[str]],
        warnings: Callable[[], Counter[Message]],
        cautions: Callable[[], Iterable[tuple[Any, list[Message]]]],
    ) -> None:
        self.outputs = outputs
        self.ineligible = ineligible
        self.failed = failed
        self.ok = ~(ineligible | failed)
        self.fingerprint, self.adopted = fingerprint, adopted
        self._messages = messages
        self._warnings = warnings
        self._cautions = cautions

    @cached_property
    def status(self) -> NDArray[np.str_]:
        return np.array([OK, INELIGIBLE, ERROR])[self.ineligible + 2 * self.failed]

    @cached_property
    def messages(self) -> list[str]:
        """Each row's reasons; empty where the row is ok."""
        return self._messages()

    @cached_property
    def warnings(self) -> dict[Message, int]:
        """Each distinct warning, with the number of rows that it bears on."""
        return dict(self._warnings())


def row_notes(result: BatchResult) -> list[str]:
    """For a result file: each row's reasons or, if it has an answer, the rule's own warnings about it."""
    texts, index = coded_notes(result)
    return np.array(texts, object)[index].tolist()


def coded_notes(result: BatchResult) -> tuple[list[str], NDArray[np.intp]]:
    """The texts of `row_notes`, and each row's place among them."""
    places, index = {"": 0}, np.zeros(len(result.ok), np.intp)
    if len(rows := np.flatnonzero(~result.ok)):
        reasons = map(result.messages.__getitem__, rows.tolist())
        index[rows] = [places.setdefault(each, len(places)) for each in reasons]
    for rows, cautions in result._cautions():
        index[rows] = places.setdefault(f"Warning: {' '.join(cautions)}", len(places))
    return list(places), index
