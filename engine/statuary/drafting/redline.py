"""What differs between two texts of the law, word by word, as a bill strikes and inserts."""

import re
from collections.abc import Hashable, Iterable, Iterator
from difflib import SequenceMatcher
from itertools import count
from typing import NamedTuple

from statuary.check.formulas import formula_text
from statuary.drafting.states import Side
from statuary.evaluate.wording import cited
from statuary.graph.graph import Reading
from statuary.language import syntax
from statuary.law.text import Provision, Text
from statuary.law.timeline import Period, Timeline
from statuary.law.versions import EARLIEST, LATEST, describe_days

KEPT, STRUCK, INSERTED = "kept", "struck", "inserted"

# A figure, a date or a dotted name is struck whole.
_WORD = re.compile(r" ?(?:[$\w]+(?:[.-]\w+|,\d{3}\b)*%?|[<>!]=|\S)")


class Run(NamedTuple):
    mark: str
    text: str


class Redline(NamedTuple):
    """One changed provision. `before` or `after` is empty if that side lacks it."""

    file: str
    clause: str
    before: str
    after: str
    days: str = ""  # if the change does not hold throughout

    @property
    def place(self) -> str:
        return "; ".join(filter(None, (self.clause, self.file, self.days)))

    @property
    def runs(self) -> list[Run]:
        old, new = (_WORD.findall(f" {text}") for text in (self.before, self.after))
        runs: list[Run] = []
        for is_kept, struck, inserted in _edits(old, new):
            if is_kept:
                runs.append(Run(KEPT, inserted))
                continue
            for mark, text in ((STRUCK, struck), (INSERTED, inserted)):
                if text:
                    runs += [Run(KEPT, " " if text.startswith(" ") else ""), Run(mark, text.lstrip())]
        if runs:
            runs[0] = runs[0]._replace(text=runs[0].text.lstrip())
        return [run for run in runs if run.text]

    def __str__(self) -> str:
        forms = {KEPT: "{}", STRUCK: "[-{}-]", INSERTED: "{{+{}+}}"}
        return "".join(forms[mark].format(text) for mark, text in self.runs)


def _edits(old: list[str], new: list[str]) -> list[tuple[bool, str, str]]:
    matcher = SequenceMatcher(None, [word.strip() for word in old], [word.strip() for word in new], False)
    steps = matcher.get_opcodes()
    edits: list[tuple[bool, str, str]] = []
    for place, (tag, old_from, old_to, new_from, new_to) in enumerate(steps):
        struck, inserted = "".join(old[old_from:old_to]), "".join(new[new_from:new_to])
        # A bracket or a sign kept between two changes would only break them into fragments.
        is_kept = tag == "equal" and (place in (0, len(steps) - 1) or bool(re.search(r"[\w=]", inserted)))
        if not is_kept and edits and not edits[-1][0]:
            _, earlier_struck, earlier_inserted = edits.pop()
            struck, inserted = earlier_struck + struck, earlier_inserted + inserted
        edits.append((is_kept, struck, inserted))
    return edits


def between(before: Side, after: Side) -> list[Redline]:
    """The changes in the rule's own text, in the files that both sides use, and in the readings."""
    old, new = before.law.timelines, after.law.timelines
    pairs = [(before.timeline, after.timeline)]
    pairs += [(old[key], new[key]) for key in new if key in old and new[key] is not after.timeline]
    readings = _readings(before.rule.graph.readings, after.rule.graph.readings)
    return [*of_timelines(pairs, before.choices.on, after.choices.on), *readings]


def _readings(before: Iterable[Reading], after: Iterable[Reading]) -> Iterator[Redline]:
    chosen = {each.name: each.chosen for each in before}
    for name, _, choice, _ in after:
        if chosen.get(name, choice) != choice:
            yield Redline("", "Reading", f"{name} = {chosen[name]}", f"{name} = {choice}")


def of_timelines(
    pairs: Iterable[tuple[Timeline, Timeline]], day_before: int | None = None, day_after: int | None = None
) -> list[Redline]:
    """A change that several files inherit is given once, under the first of them."""
    found: dict[Hashable, Redline] = {}
    for old, new in pairs:
        if old.file.id == new.file.id:
            found |= {each: each for each in _versions(old, new)}
        for key, line in _provisions(old, new, day_before, day_after):
            found.setdefault(key, line)
    return list(found.values())


def _versions(old: Timeline, new: Timeline) -> Iterator[Redline]:
    before, after = (
        {name: f"version {name}, {each.standing}" for name, each in timeline.editions.items()}
        for timeline in (old, new)
    )
    for name in before | after:
        if before.get(name) != after.get(name):
            yield Redline(new.file.id, "Dates in force", before.get(name, ""), after.get(name, ""))


def _provisions(
    old: Timeline, new: Timeline, day_before: int | None, day_after: int | None
) -> Iterator[tuple[Hashable, Redline]]:
    # Two dates of the law are told apart by the lines of "by date" that they pick.
    is_dated = day_before is not None and day_after is not None
    texts = list(_side_by_side(_periods(old, day_before), _periods(new, day_after)))
    changes: dict[Hashable, tuple[Redline, list[range]]] = {}
    for days, before, after in texts:
        for was, now in _paired(before, after):
            struck = wording(was, day_before if is_dated else None) if was else ""
            inserted = wording(now, day_after if is_dated else None) if now else ""
            if struck == inserted and not _reads_other_table(was, now):
                continue
            citations = (now.citations if now else ()) or (was.citations if was else ())
            line = Redline((new if now else old).file.id, cited(citations) or "", struck, inserted)
            key = (struck, inserted, *(each.span.place for each in (was, now) if each))
            runs = changes.setdefault(key, (line, []))[1]
            start = runs.pop().start if runs and runs[-1].stop == days.start else days.start
            runs.append(range(start, days.stop))
    throughout = sum(len(days) for days, _, _ in texts)
    for place, (line, runs) in changes.items():
        is_throughout = sum(map(len, runs)) == throughout
        yield place, line if is_throughout else line._replace(days=", ".join(map(describe_days, runs)))


def _reads_other_table(was: Provision | None, now: Provision | None) -> bool:
    """The same words name another file, as a table is looked for beside the rule that names it."""
    return bool(was and now and '.csv"' in now.wording and was.file.path.parent != now.file.path.parent)


def _periods(timeline: Timeline, day: int | None) -> list[Period]:
    if day is None:
        return list(timeline.periods)
    return [each._replace(days=range(EARLIEST, LATEST)) for each in timeline.periods if day in each.days]


def _side_by_side(before: list[Period], after: list[Period]) -> Iterator[tuple[range, Text, Text]]:
    """Each text after, beside the one of the same days before or, if there was none, the nearest."""
    edges = [EARLIEST, *(each.days.start for each in before[1:]), LATEST]
    for new in after:
        for old, start, stop in zip(before, edges, edges[1:], strict=False):
            if days := range(max(start, new.days.start), min(stop, new.days.stop)):
                yield days, old.text, new.text


def _paired(before: Text, after: Text) -> Iterator[tuple[Provision | None, Provision | None]]:
    old, new = _by_role(before, after), _by_role(after, before)
    return ((old.get(key), new.get(key)) for key in old | new)


def _by_role(text: Text, other: Text) -> Text:
    """Provisions by name. Those with none, unless `other` has the same words, go by kind and clause."""
    unchanged = {each.wording for key, each in other.items() if not isinstance(key, str)}
    filed: Text = {}
    for key, provision in text.items():
        if isinstance(key, str):
            filed[key] = provision
        elif provision.wording not in unchanged:
            role = (provision.wording.split()[0], *(each.clause for each in provision.citations))
            filed[next((role, place) for place in count() if (role, place) not in filed)] = provision
    return filed


def wording(provision: Provision, day: int | None = None) -> str:
    """A provision on one line, without the type and the help, which a replacement keeps unsaid."""
    statement = provision.statement
    if not isinstance(statement, syntax.Definition) or statement.is_needed:
        return provision.wording
    body = statement.body
    if isinstance(body, syntax.ByDate) and day is not None:
        body = next((value for start, value in reversed(body.cases) if start.value <= day), body)
    return f"{heading_of(statement)} = {formula_text(body.span)}"


def heading_of(definition: syntax.Definition) -> str:
    parameters = ", ".join(each.name.text for each in definition.parameters)
    return definition.name.text + (f"({parameters})" if parameters else "")
