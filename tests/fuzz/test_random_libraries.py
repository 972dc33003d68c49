"""Random libraries, held against the reference interpreter and against their own amendments.

Set STATUARY_FUZZ to a number to run that many times as long.
"""

import os
import random
import re
from collections import Counter
from datetime import date
from functools import cached_property

import numpy as np
import pytest

import statuary
from tests.fuzz.random_formulas import EDGES
from tests.fuzz.random_libraries import Library
from tests.reference.interpreter.answers import answer
from tests.reference.interpreter.texts import Law

ROUNDS = int(os.environ.get("STATUARY_FUZZ", "1"))
SEEDS = 90

IN_FILES = [
    *("in force again from", "amends v0, a bill", r"\nversion bill0, a bill", "\n  strike "),
    *(r'extends "\w+"\n', r'extends "\w+" version', r'use "\w+" version', r"use .* when", r"use .* with"),
    *('use "inner"', r"in_force\(", "input x_north", r"with plan\.", "with plan =", r"with one\."),
    *(
        "with x_",
        "with early",
        "with law_date",
        "with day",
        r"\(step with",
        r"\((step|opening) with (law_date|day)",
    ),
    *(r"previous\(", r"last\(12.* to n\)", r"last\(12.* to [0-9]", r"first\(.* to n where", r"in rows\."),
    *("notwithstanding f ", "notwithstanding total", "by date", "by kind", "by way", r"f\(b: ", r"g\(\("),
    *("\nrequire ", "\ncheck ", '\nwarn "Warning'),
]
IN_AMENDMENTS = [
    *(rf'amends "{file}", from' for file in ("base", "child", "fee", "inner", "terms", "plans/north")),
    *(r'amends "\w+"\n', "replace early", "replace use", "replace schedule", r"replace f\(", r"replace g\("),
    *("replace input n: number from", r"replace input n: number = \d", "replace input x.* optional"),
    *("replace input kind", "replace reading", "\n  x_fee =", "\n  input x_", "strike x_", "strike new"),
    *(r"replace version .*\n    replace", "version added", "strike version"),
]


class Trial:
    """A seed's library, and what the reference makes of its cases."""

    def __init__(self, seed, folder=None):
        self.seed, self.folder, self.library = seed, folder, Library(seed)
        self.texts = self.library.texts()
        self.law = Law(self.texts, [each.id for each in self.library.amendments])
        self.expected = self.answers()

    def answers(self, **options):
        library = self.library
        return [answer(self.law, library.rule, case, **library.options, **options) for case in library.cases]

    def reading(self):
        """Perhaps a choice that the rule has on some date, if not on all."""
        library, rng = self.library, random.Random(self.seed)
        text = self.law.text(library.rule, rng.choice(EDGES).toordinal(), library.options.get("version"))
        if text and "way_base" in text.named and rng.random() < 0.6:
            return {"way_base": rng.choice(text.named["way_base"].type.choices)}
        return None

    def load(self, name, texts, amendments=(), **options):
        for file, text in texts.items():
            path = self.folder / name / f"{file}.rule"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        options |= self.library.options | {"amend": [each.id for each in amendments]}
        print(f"Loading {name}/{self.library.rule} with {options}")
        return statuary.load(self.library.rule, library=self.folder / name, **options)

    @cached_property
    def amended(self):
        return self.load("original", self.texts, self.library.amendments)

    def cases_within(self, first, end):
        """A what-if can look at the law of another date, so the case's own date is not enough to go by."""
        span = range(first.toordinal(), end.toordinal())
        pairs = zip(self.library.cases, self.expected, strict=True)
        return [case for case, each in pairs if each.status and all(day in span for day in each.days)]

    def before_each_amendment(self):
        """The amendments before one, and the cases that lie before its date."""
        for count, amendment in enumerate(self.library.amendments):
            if cases := self.cases_within(date.min, amendment.first_day):
                yield self.library.amendments[:count], cases

    def after_each_amendment(self):
        """The amendments through one, and the cases that lie between its date and the next one's."""
        amendments = self.library.amendments
        for count, end in enumerate([*(each.first_day for each in amendments[1:]), date.max], 1):
            if cases := self.cases_within(max(each.complete_on for each in amendments[:count]), end):
                yield amendments[:count], cases


@pytest.fixture(scope="module", params=range(SEEDS * ROUNDS))
def shared_trial(request, tmp_path_factory):
    return Trial(request.param, tmp_path_factory.mktemp("library"))


@pytest.fixture
def trial(shared_trial):
    show(f"Seed {shared_trial.seed}", shared_trial.texts)
    return shared_trial


def show(title, texts):
    """Pytest shows it only on failure."""
    print(title, *(f"--- {name}.rule\n{text}" for name, text in texts.items()), sep="\n")


def asked(rule, case):
    return {each.name: case[each.name] for each in rule.inputs if each.name in case}


def close(outputs):
    floats = {name: np.array(value, float).tolist() for name, value in outputs.items()}
    return {name: pytest.approx(value, rel=1e-10, abs=1e-9) for name, value in floats.items()}


def failed(result):
    return {each.message for each in result.reasons if result.status == "ineligible"}


def own_warnings(result):
    return {each for each in result.warnings if result.status == "ok" and each.startswith("Warning ")}


def assert_agrees(result, expected, case):
    note = f"{case}\n{result}\n{expected}"
    assert result.status == expected.status, note
    assert result.outputs == close(expected.outputs), note
    assert failed(result) == expected.failed, note
    assert own_warnings(result) == expected.warnings, note
    if expected.missing:
        named = {each.input for each in result.reasons} - {None, *case}
        assert expected.missing <= named <= expected.missing | expected.optional, note


def test_calc_batch_and_explain_agree_with_the_reference(trial):
    cases = trial.library.cases
    if readings := trial.reading():
        rule = trial.load("original", trial.texts, trial.library.amendments, readings=readings)
        answers = trial.answers(readings=readings)
    else:
        rule, answers = trial.amended, trial.expected
    results = [rule.calc(**asked(rule, case)) for case in cases]
    for case, result, expected in zip(cases, results, answers, strict=True):
        # A word that is no choice on any date cannot be read, whether or not the case would use it.
        if any(
            each.type.choices and case.get(each.name) not in (None, *each.type.choices)
            for each in rule.inputs
        ):
            assert result.status == "error", case
        elif expected.status:
            assert_agrees(result, expected, case)
        assert rule.explain(**asked(rule, case)).result == result, case

    batch = rule.batch({each.name: [case.get(each.name) for case in cases] for each in rule.inputs})
    for row, (case, result) in enumerate(zip(cases, results, strict=True)):
        outputs = {name: column[row] for name, column in batch.outputs.items() if not column.mask[row]}
        assert (batch.status[row], outputs) == (result.status, result.outputs), case
        assert all(each.message in batch.messages[row] for each in result.reasons), case
    assert batch.warnings == Counter(warning for result in results for warning in result.warnings)


def test_an_amendment_changes_nothing_before_its_date(trial):
    for earlier, cases in trial.before_each_amendment():
        rules = trial.amended, trial.load("original", trial.texts, earlier)
        # An input that only the amendment asks for is rightly said to be unused before its date.
        added = {each.name for each in rules[0].inputs} - {each.name for each in rules[1].inputs}
        unused = tuple(f"{name} was given, but" for name in added)
        for case in cases:
            results = (rule.calc(**asked(rule, case)) for rule in rules)
            amended, unamended = (
                (*each[1:4], [said for said in each.warnings if not said.startswith(unused)])
                for each in results
            )
            assert amended == unamended, case


def test_from_its_date_an_amendment_gives_what_the_edited_text_gives(trial):
    for amendments, cases in trial.after_each_amendment():
        texts = trial.library.edited(amendments)
        show("Edited", {name: text for name, text in texts.items() if text != trial.texts[name]})
        rules = trial.amended, trial.load("edited", texts)
        for case in cases:
            amended, edited = (rule.calc(**asked(rule, case)) for rule in rules)
            assert (amended.status, amended.outputs) == (edited.status, close(edited.outputs)), case
            assert (failed(amended), own_warnings(amended)) == (failed(edited), own_warnings(edited)), case


def test_every_feature_occurs():
    libraries = [Library(seed) for seed in range(SEEDS)]
    files = "".join(str(each) for library in libraries for each in library.files.values())
    amendments = "".join(str(each) for library in libraries for each in library.amendments)
    assert [each for each in IN_FILES if not re.search(each, files)] == []
    assert [each for each in IN_AMENDMENTS if not re.search(each, amendments)] == []
    assert {name for library in libraries for name in library.options} == {"version", "on"}


def test_most_cases_have_an_answer_and_are_compared():
    trials = [Trial(seed) for seed in range(20)]
    answers = [each for trial in trials for each in trial.expected]
    statuses = Counter(each.status for each in answers)
    assert statuses["ok"] > len(answers) / 2 and statuses[None] < len(answers) / 10
    assert all(any(getattr(each, part) for each in answers) for part in ("missing", "failed", "warnings"))
    assert any(trial.reading() for trial in trials)
    for stages in (Trial.before_each_amendment, Trial.after_each_amendment):
        assert sum(len(cases) for trial in trials for _, cases in stages(trial)) > len(answers) / 4
