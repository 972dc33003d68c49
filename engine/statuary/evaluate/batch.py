"""Answers many cases, block by block."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy import ndarray

from statuary import limits
from statuary.evaluate import wording
from statuary.evaluate.batch_words import Words, copied, result_of
from statuary.evaluate.column_values import choice_names, harmless, singly
from statuary.evaluate.columns import ColumnEvaluator, joined
from statuary.evaluate.one_case import CaseEvaluator
from statuary.evaluate.program import FAULT
from statuary.evaluate.results import BatchResult
from statuary.evaluate.wording import Caution, Quoting
from statuary.functions.declaration import choice_code
from statuary.functions.lists import Lists
from statuary.graph.graph import ERROR, GATES, INELIGIBLE, Condition, Input, Output, Stage
from statuary.graph.nodes import quoted
from statuary.messages import About, Message
from statuary.values.columns import Column
from statuary.values.dates import UNIX_EPOCH
from statuary.values.kinds import NUMERIC, Kind, Type
from statuary.values.records import Records
from statuary.values.showing import to_python

# Large enough to spread Python's overhead, and small enough to stay in the processor's cache.
BLOCK_ROWS = 64_000
_BLOCK_RECORDS = 1_500_000  # in a block, were every member to have as many as the one with most


def run(
    single: CaseEvaluator, columns: Mapping[str, Column], same: Mapping[str, Any], rows: int
) -> BatchResult:
    """`same` holds the inputs that have one value for every row."""
    batch = Batch(single, columns, same, rows)
    with limits.deep_recursion(), np.errstate(over="raise", divide="raise", invalid="raise", under="ignore"):
        for block in _blocks(_most_records(columns, same, rows), rows):
            batch.answer(block)
    return batch.result()


def _most_records(columns: Mapping[str, Column], same: Mapping[str, Any], rows: int) -> Any:
    """For each member, the length of the longest records. None if there are none."""
    sizes = [np.full(rows, len(each.numbers)) for each in same.values() if isinstance(each, Records)]
    sizes += [
        np.fromiter((len(each.numbers) for each in column.values), np.intp, rows)
        for column in columns.values()
        if rows and isinstance(column.values[0], Records)
    ]
    return np.max(sizes, axis=0) if sizes else None


def _blocks(sizes: Any, rows: int) -> Iterator[slice]:
    start = 0
    while start < rows:
        count = min(BLOCK_ROWS, rows - start)
        if sizes is not None:
            padded = np.maximum.accumulate(sizes[start : start + count]) * np.arange(1, count + 1)
            count = max(1, int(np.count_nonzero(padded <= _BLOCK_RECORDS)))
        yield slice(start, start := start + count)


class Batch:
    def __init__(
        self, single: CaseEvaluator, columns: Mapping[str, Column], same: Mapping[str, Any], rows: int
    ):
        self.single = single
        self.program = single.program
        self.inputs = self.program.graph.inputs
        self.columns = columns
        self.same = same
        self.rows = rows
        self.failed = np.zeros(rows, bool)
        self.ineligible = np.zeros(rows, bool)
        self.warned_singly = np.zeros(rows, bool)  # their warnings quote more than figures, or follow a fault
        self.warnings: Counter[Message] = Counter()
        # Rows that are barred for the same reasons share a number; 0 if their reasons quote values.
        self.barred_by = np.zeros(
            rows, np.min_scalar_type(1 << min(len(self.program.stages[Stage.REQUIRE]), 63))
        )
        self.first_barred: dict[int, int] = {}  # the row whose words serve for each number
        self.resting: list[tuple[Any, Any]] = []
        self.cautioned: list[Caution] = []
        self.values = {
            each.name: np.empty(rows, _stored_as(each.type)) for each in self.program.graph.outputs
        }
        self.absent: dict[str, ndarray[Any, Any]] = {}
        for column in columns.values():
            self.failed[list(column.problems)] = True

    def _input(self, each: Input, rows: slice) -> tuple[Any, Any]:
        if each.name not in self.columns:
            return self.same.get(each.name, harmless(each.type)), each.name in self.same
        column = self.columns[each.name]
        values: Any = column.values[rows]
        if each.type.kind is Kind.CHOICE:
            values = np.array([choice_code(choice) for choice in each.type.choices])[values]
        elif each.type.kind is Kind.LIST:
            values = Lists.of(values)
        return values, True if column.given is None else column.given[rows]

    def answer(self, rows: slice) -> None:
        inputs = {each.name: self._input(each, rows) for each in self.inputs}
        block = ColumnEvaluator(self.single.formulas, inputs, rows.stop - rows.start)
        self._answer_together(block, rows)
        for row in np.flatnonzero(block.set_aside).tolist():
            self._answer_alone(rows.start + row)

    def _answer_alone(self, row: int) -> None:
        result = result_of(self.single, self.same, copied(self, np.array([row])), 0, row)
        self.failed[row], self.ineligible[row] = result.status == ERROR, result.status == INELIGIBLE
        self.warned_singly[row] = True
        for name, values in self.values.items():
            if name in result.outputs:
                values[row] = result.outputs[name]
            if name not in result.outputs or name in self.absent:
                self.absent.setdefault(name, np.zeros(self.rows, bool))[row] = name not in result.outputs

    def _answer_together(self, block: ColumnEvaluator, rows: slice) -> None:
        graph, failed, ineligible = self.program.graph, self.failed[rows], self.ineligible[rows]
        bits: Any = 0
        warned: list[tuple[Condition, Any]] = []
        for stage, stops_as in GATES.items():
            fired, own = self._judge(block, stage)
            if stage is Stage.STANDING:
                own = joined(own, block.work(graph.version)[1])
            if stops_as == ERROR:
                _mark(failed, *fired)
            elif stops_as == INELIGIBLE:
                _mark(ineligible, *fired)
                ineligible &= ~(failed | block.set_aside)
                self._note_barred(fired, rows)
            else:
                warned += zip(self.program.stages[stage], fired, strict=True)
            if (faulty := _faulty(own)) is not False:
                failed |= faulty & ~ineligible
                self.warned_singly[rows] |= faulty & ineligible
            if failed.all():
                return
            bits = joined(bits, own)

        fired, own = self._judge(block, Stage.WARN)
        for output in graph.outputs:
            own = joined(own, self._output(block, output, rows))
        own, eligible = block.bits_where(ineligible, 0, own), ~ineligible
        _mark(failed, _faulty(own))
        warned += zip(self.program.stages[Stage.WARN], fired, strict=True)
        self._note_warnings(block, rows, warned, eligible)
        self.resting.append((joined(bits, own), ~(failed | self.warned_singly[rows])))

    def _judge(self, block: ColumnEvaluator, stage: Stage) -> tuple[list[Any], Any]:
        """Where each condition of a stage fires, without a fault of its own; and what they rest on."""
        fired, bits = [], 0
        for condition in self.program.stages[stage]:
            fires, own = block.work(condition.fires)
            fired.append(fires if type(own) is int and not own & FAULT else fires & (own & FAULT == 0))
            bits = joined(bits, own)
        return fired, bits

    def _note_warnings(
        self, block: ColumnEvaluator, rows: slice, warned: list[tuple[Condition, Any]], eligible: Any
    ) -> None:
        """Words them from the columns where it can, so that a row need not be worked out again alone."""
        answered, alone = ~self.failed[rows], self.warned_singly[rows]
        said: dict[Message | Quoting, Any] = {}
        for condition, fires in warned:
            if not (fires.any() if isinstance(fires, ndarray) else fires):
                continue
            among = answered & eligible if condition.stage is Stage.WARN else answered
            fires = fires & among if isinstance(fires, ndarray) else among  # NumPy is slow at True & column
            if any(each.type.kind not in NUMERIC for each in quoted(condition.wording)):
                alone |= fires
                continue
            parts: list[Any] = list(condition.wording)
            for place, each in enumerate(condition.wording):
                if not isinstance(each, str):
                    value, own = block.work(each)
                    _mark(alone, _faulty(own) is not False and fires & _faulty(own))
                    parts[place] = (
                        each.type,
                        np.full(block.rows, value, float),
                    )  # the caller may reuse its own
            warning = (Quoting if quoted(condition.wording) else wording.message)(condition, parts)
            said[warning] = said[warning] | fires if warning in said else fires
        alone |= block.set_aside
        for warning, fires in said.items():
            here = fires & ~alone
            if isinstance(warning, Message):
                self.warnings[warning] += int(np.count_nonzero(here))
            if isinstance(warning, Quoting) or warning.about is About.MEMBER:
                self.cautioned.append((warning, rows.start, here))

    def _note_barred(self, fired: list[Any], rows: slice) -> None:
        pattern, is_plain = self.barred_by[rows], self.ineligible[rows].copy()
        for place, (fires, condition) in enumerate(
            zip(fired, self.program.stages[Stage.REQUIRE], strict=True)
        ):
            if quoted(condition.wording) or place >= 63:
                is_plain &= np.logical_not(fires)
            else:
                pattern |= np.multiply(fires, pattern.dtype.type(1 << place))
        pattern *= is_plain
        # While few sets of reasons are known, striking them out is quicker than sorting their rows again.
        for known in self.first_barred if len(self.first_barred) < 16 else ():
            is_plain &= pattern != known
        new = np.flatnonzero(is_plain)
        distinct, firsts = np.unique(pattern[new], return_index=True)
        self.first_barred = (
            dict(zip(distinct.tolist(), (rows.start + new[firsts]).tolist(), strict=True)) | self.first_barred
        )

    def _output(self, block: ColumnEvaluator, output: Output, rows: slice) -> Any:
        present, present_bits = block.work(output.present)
        value, bits = block.work(output.node)
        stored = self.values[output.name][rows]
        if output.type.kind in NUMERIC:
            np.add(value, 0.0, out=stored)  # so that no user sees -0.0
        else:
            stored[:] = _for_python(output.type, value, block.rows)
        if present is not True:
            present = np.broadcast_to(present, block.rows)
            self.absent.setdefault(output.name, np.zeros(self.rows, bool))[rows] = ~present
            bits = block.bits_where(present, bits, 0)
        return joined(bits, present_bits)

    def result(self) -> BatchResult:
        unanswered = self.failed | self.ineligible
        outputs = {}
        for name, values in self.values.items():
            mask = unanswered | self.absent[name] if name in self.absent else unanswered.copy()
            if mask.any():
                # Whoever drops the mask must not find a number under it.
                values[mask] = {"f": np.nan, "M": np.datetime64("NaT", "D"), "b": False}.get(
                    values.dtype.kind
                )
            outputs[name] = np.ma.MaskedArray(
                values, mask, fill_value=np.nan if values.dtype.kind == "f" else None
            )
        alone = (unanswered & (self.barred_by == 0)) | self.warned_singly
        alone[list(self.first_barred.values())] = True
        words = Words(self, np.flatnonzero(alone))
        return BatchResult(
            outputs,
            self.ineligible,
            self.failed,
            self.program.graph.fingerprint,
            self.program.adopted,
            words.messages,
            words.warnings,
            words.cautions,
        )


def _mark(rows: ndarray[Any, Any], *tests: Any) -> None:
    for test in tests:
        if test is not False:
            rows |= test


def _faulty(bits: Any) -> Any:
    return bits & FAULT != 0


def _stored_as(value_type: Type) -> Any:
    return (
        float
        if value_type.kind in NUMERIC
        else {Kind.DATE: "datetime64[D]", Kind.YES_NO: bool}.get(value_type.kind, object)
    )


def _for_python(value_type: Type, value: Any, rows: int) -> Any:
    if value_type.kind is Kind.DATE:
        return (np.asarray(value, np.int64) - UNIX_EPOCH).astype("datetime64[D]")
    if value_type.kind is Kind.CHOICE and isinstance(value, ndarray):
        return choice_names(value_type, value)
    if value_type.kind is Kind.LIST:
        return np.fromiter(
            (to_python(value_type, each) for each in singly(value_type, value, rows)), object, rows
        )
    return value
