"""A random rule file as data, so that it can be printed, changed at random, and edited as if by hand."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial
from textwrap import indent

from tests.fuzz import random_statements as make
from tests.fuzz.random_formulas import COMMON, DAWN, EDGES, adding, formula
from tests.fuzz.random_statements import Line

DAY = timedelta(days=1)


def block(heading, lines):
    return "\n".join([heading, *(indent(str(line), "  ") for line in lines)])


@dataclass
class Version:
    name: str
    amends: str | None = None
    first: date | None = None
    last: date | None = None
    again: bool = False
    lines: list = field(default_factory=list)
    action: str = ""

    def __str__(self):
        if self.action == "strike":
            return f"strike version {self.name}"
        amends = f" amends {self.amends}" if self.amends and not self.action else ""
        dates = f"in force{' again' * self.again} from {self.first}"
        dates += f" through {self.last}" if self.last else ""
        heading = f"{self.action} version {self.name}{amends}, {dates if self.first else 'a bill'}"
        return block(heading.strip(), self.lines)


@dataclass
class File:
    id: str
    heading: list
    lines: list = field(default_factory=list)
    versions: list = field(default_factory=list)
    words: dict = field(default_factory=lambda: COMMON)
    makers: dict = field(default_factory=dict)  # for each group that may be restated, by its first name
    inherited: set = field(default_factory=set)
    pinned: set = field(default_factory=set)  # versions that something names, which must not be struck
    struck: set = field(default_factory=set)  # versions that an amendment strikes, which nothing may name
    # These two are shared with the files that extend this one, so that each item is taken only once.
    spare: list = field(default_factory=list)  # groups that nothing uses, each as its names
    captures: list = field(default_factory=list)  # makers of a name that a used file has as an input

    def __str__(self):
        return "\n".join(map(str, ["language 1", *self.heading, *self.lines, *self.versions])) + "\n"

    @property
    def tag(self):
        return self.id.rpartition("/")[2]

    def add(self, rng, maker, name, *arguments, **words):
        self.makers[name] = partial(maker, rng, self.words, name, *arguments)
        self.lines += self.makers[name]()
        self.words = adding(self.words, **words)

    def define(self, rng, name, maker=make.definition):
        if rng.random() < 0.25:
            self.lines += make.exception(rng, self.words, name)
        self.add(rng, maker, name, value=[name], definition=[name], settable=[name])

    def pin(self, rng):
        names = [each.name for each in self.versions if each.name not in self.struck]
        name = rng.choice(names or [""])
        self.pinned.add(name)
        return name

    def extension(self, rng, id, kind):
        version = self.pin(rng) if rng.random() < 0.3 else ""
        heading = [f'{kind} "{id}"', f'extends "{self.id}"{version and f" version {version}"}']
        inherited = self.inherited | {line.name for line in self.lines} | set(self.makers)
        inherited |= {line.name for each in self.versions for line in each.lines}
        fresh = {"lines": [], "versions": [], "pinned": set(), "struck": set(), "makers": dict(self.makers)}
        return replace(self, id=id, heading=heading, inherited=inherited, **fresh)

    def changes(self, rng, count, taken):
        """A group that is in `taken` is left alone, and one that is restated joins it."""
        lines = []
        for _ in range(count):
            roll = rng.random()
            if roll < 0.12 and self.captures:
                lines += self.captures.pop(rng.randrange(len(self.captures)))()
            elif roll < 0.22 and (spare := [each for each in self.spare if self._has(each[0])]):
                self.spare.remove(names := rng.choice(spare))
                lines += [Line(name, "", "strike") for name in names]
            elif roll < 0.3:
                lines += self.addition(rng)
            elif roll < 0.36:
                lines += make.condition(rng, self.words)
            elif free := [name for name in self.makers if name not in taken]:
                taken.add(name := rng.choice(free))
                lines += [line._replace(action="replace") for line in self.makers[name]()]
        return lines

    def addition(self, rng, spare=False):
        name = f"new{rng.randrange(10**6)}"
        shown = Line(f"with_{name}", f"output with_{name} = {name} + {formula(rng, self.words, 1)}")
        return [*make.new_input(rng, self.words, name, spare), shown]

    def _has(self, name):
        return name in self.inherited or any(line.name == name for line in self.lines)

    def add_versions(self, rng):
        starts = [DAWN, *sorted(rng.sample(EDGES, rng.randint(0, 2)))]
        if rng.random() < 0.1:
            starts = starts[1:]
        versions = [Version(f"v{number}", first=day) for number, day in enumerate(starts)]
        for earlier, later in zip(versions, versions[1:], strict=False):
            gaps = [day for day in EDGES if earlier.first < day < later.first]
            later.again = bool(gaps) and rng.random() < 0.3
            earlier.last = (gaps[-1] if later.again else later.first) - DAY
        if versions and versions[-1].first < EDGES[-1] and rng.random() < 0.15:
            versions[-1].last = EDGES[-1] - DAY
        bills = (rng.random() < 0.25) if versions else 2
        versions += [Version(f"bill{number}") for number in range(bills)]

        # One group is left to the versions, so that each one which amends no other must state it.
        own = rng.choice([name for name in self.makers if name not in self.inherited])
        names = {line.name for line in self.makers[own]()}
        self.lines = [line for line in self.lines if line.name not in names]
        for number, version in enumerate(versions):
            if number and rng.random() < 0.8:
                version.amends = rng.choice(versions[:number]).name
                version.lines = self.changes(rng, rng.randint(1, 3), set())
            else:
                version.lines = self.makers[own]()
        self.versions = versions

    def version_changes(self, rng, day, taken):
        """Changes that add, strike or replace a version, for an amendment that takes effect on `day`."""
        enacted = [each for each in self.versions if each.first]
        last, roll = (enacted or self.versions)[-1], rng.random()
        restated = partial(replace, action="replace", lines=[])
        starts = [each for each in EDGES if last.first and each > last.first and each >= (day or each)]
        if roll < 0.4 and starts:
            start = starts[0] if rng.random() < 0.6 else rng.choice(starts)
            added = Version("added", last.name, start, lines=self.changes(rng, 2, taken))
            return [restated(last, last=start - DAY), added]
        if roll < 0.7 and enacted[1:] and last.name not in self.pinned | {v.amends for v in self.versions}:
            self.struck.add(last.name)
            return [Version(last.name, action="strike"), restated(enacted[-2], last=None)]
        version = rng.choice(self.versions)
        end = rng.choice([None, *(each - DAY for each in starts[-1:])]) if version is last else version.last
        return [restated(version, last=end, lines=self.changes(rng, rng.randint(1, 2), taken))]

    def edited(self, changes):
        """The file as a drafter would leave it, who wrote an amendment's changes into it."""
        file = replace(self, versions=[replace(each) for each in self.versions])
        for change in changes:
            if isinstance(change, Version):
                file._edit_version(change)
            else:
                file.lines = _edit(
                    file.lines, change, adds=not change.action or change.name in self.inherited
                )
                for version in file.versions:
                    version.lines = _edit(version.lines, change, adds=False)
        return file

    def _edit_version(self, change):
        if not change.action:
            self.versions.append(replace(change))
            return
        place = [each.name for each in self.versions].index(change.name)
        lines = self.versions.pop(place).lines
        if change.action == "replace":
            for line in change.lines:
                lines = _edit(lines, line, adds=True)
            self.versions.insert(place, replace(change, action="", lines=lines))


def _edit(lines, change, adds):
    if not change.action or all(line.name != change.name for line in lines):
        return [*lines, change] if adds else lines
    if change.action == "strike":
        return [line for line in lines if line.name != change.name]
    return [line._replace(text=change.text) if line.name == change.name else line for line in lines]
