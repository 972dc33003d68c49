"""A letter for one member, or for each row of a file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from statuary.errors import StatuaryError, listed
from statuary.evaluate.explain import Explanation
from statuary.evaluate.results import message_of
from statuary.files.cases import Case, cases_in
from statuary.files.headings import find_column
from statuary.files.members import MemberFile
from statuary.files.options import FileOptions
from statuary.graph.graph import ERROR, OK
from statuary.graph.nodes import InputValue, Node, unwrapped
from statuary.language import syntax
from statuary.language.source import RuleError
from statuary.law.choices import Choices
from statuary.law.library import BUNDLED, Library
from statuary.law.settings import settings_of
from statuary.letters import members
from statuary.letters.word import TEMPLATE_BYTES, Template, plain_template
from statuary.letters.wording import (
    ENDING,
    TEXT_FIELD,
    Fields,
    Paragraph,
    Unfilled,
    asides_of,
    own_name,
    wording_of,
)
from statuary.rule import Rule, graph_of
from statuary.values.conventions import BadValue, folded
from statuary.values.kinds import DATE
from statuary.values.reading import read_value

DATED = "letter.date"


class Letter(NamedTuple):
    case: Case
    member: Mapping[str, str]
    explanation: Explanation
    paragraphs: list[Paragraph]
    quoted: Mapping[str, str]
    document: Any  # in Word's form, if that is wanted
    fault: str  # why there is no letter
    doubts: tuple[str, ...] = ()  # about the letter itself, for staff

    @property
    def row(self) -> int:
        """0 with no file."""
        return self.case.row

    @property
    def addressee(self) -> str:
        return " ".join(" ".join(self.member.get(each, "") for each in ("id", "name")).split())


class Mailing:
    def __init__(
        self, library: Library, choices: Choices, options: FileOptions, template: Path | None, is_word: bool
    ) -> None:
        """`options` may have the member's details and the letter's date among its values and headings."""
        file = library.open(choices.rule)
        self.settings = settings = settings_of(library.around(file))
        self.letterhead = settings.letterhead if settings else {}
        if template is None and is_word and settings and (name := self.letterhead.get("template")):
            template = settings.path_of(name, library)
        self.template_path = template
        self.template = (
            _template(template) if template else plain_template(self.letterhead) if is_word else None
        )
        passages = wording_of(library, file)
        if passages is None and (self.template is None or self.template.has_text):
            bundled = listed(library.ids_under(BUNDLED.rules, ENDING))
            raise StatuaryError(
                f"{file.id} has no letter. Write its wording in rules/{file.id}{ENDING} in your library, or "
                f"give a Word template with wording of its own. Letters come with {bundled}."
            )
        self._passages = passages or [] if self.template is None or self.template.has_text else []
        asides = asides_of(self._passages) + asides_of(
            self.template.passages if self.template else (), [TEXT_FIELD]
        )
        self._places = {each: at for at, each in enumerate(asides)}
        try:
            self.rule = Rule(graph_of(library, choices, asides=asides))
        except RuleError as error:
            if self.template and any(
                each.span.source.name == self.template.name for each in error.diagnostics
            ):
                raise StatuaryError(
                    f"{error}\nA column of the member file is written {{member.heading}}, and a plan's "
                    f"value as {{plan.name}}."
                ) from None
            raise
        self._typed, self._named, self.options = _own_options(options)
        self.dated = _date_of(options)

    def for_case(self, case: Case, cells: Mapping[str, Any] | None = None) -> Letter:
        explanation = case.explained(self.rule)
        member = members.details({**(cells or {}), **self._typed})
        letter = Letter(case, member, explanation, [], {}, None, "")
        if explanation.result.status == ERROR:
            return letter._replace(fault=message_of(explanation.result))
        fields = Fields(self.rule.graph, self._places, explanation, member, self.dated)
        try:
            paragraphs = fields.filled(self._passages)
            document = self.template.filled(fields, paragraphs) if self.template else None
        except Unfilled as why:
            return letter._replace(fault=str(why))
        doubts = (*self._lateness(explanation), *members.doubts(member, cells or {}))
        return letter._replace(paragraphs=paragraphs, quoted=fields.quoted, document=document, doubts=doubts)

    def _lateness(self, explanation: Explanation) -> Iterator[str]:
        for _, node in self.rule.graph.law_dates if explanation.result.status == OK else ():
            day, source = explanation.aside(node), unwrapped(node)
            if isinstance(source, InputValue) and day and day < self.dated.toordinal():
                yield (
                    f"The {explanation.labels.of(source.name)} is before the letter's date, so the member "
                    "can no longer meet it."
                )
                return

    def for_file(self, file: MemberFile) -> Iterator[Letter]:
        places = members.columns_of(
            file.headings, self._named, self.settings.columns if self.settings else {}
        )
        if (
            self.options.key
            and "id" not in places
            and (at := find_column(self.options.key, file.headings)) is not None
        ):
            places["id"] = at
        file.also_used(
            at for key, at in places.items() if members.is_of_the_address(key) or key in self._details
        )
        seen: set[str] = set()
        for case in cases_in(file, self.rule):
            letter = self.for_case(case, {key: case.cells[at] for key, at in places.items()})
            if (number := letter.member.get("id", "")) in seen:
                letter = letter._replace(
                    doubts=(*letter.doubts, "An earlier row has the same member's number.")
                )
            seen.update(filter(None, [number]))
            yield letter

    @property
    def formulas(self) -> dict[str, Node]:
        """Those of the rule's that a letter may show."""
        nodes = self.rule.graph.asides
        return {
            each.formula.span.one_line: nodes[at] for each, at in self._places.items() if not each.is_test
        }

    @property
    def _details(self) -> set[str]:
        passages: list[syntax.Passage] = [*self._passages, *(self.template.passages if self.template else ())]
        names = (
            own_name(each) for passage in passages for each in passage.words if not isinstance(each, str)
        )
        return {folded(each.removeprefix(members.PREFIX)) for each in names}


def _template(path: Path) -> Template:
    if not path.is_file():
        raise StatuaryError(f"There is no template {path}. Check its name.")
    if path.stat().st_size > TEMPLATE_BYTES:
        raise StatuaryError(f"{path.name} is over {TEMPLATE_BYTES:,} bytes. Use smaller pictures.")
    template = Template(path.name, path.read_bytes())
    if not template.passages:
        raise StatuaryError(f"{path.name} has no fields. Type {{{TEXT_FIELD}}} where the letter is to go.")
    return template


def _own_options(options: FileOptions) -> tuple[dict[str, str], dict[str, str], FileOptions]:
    """The member's details as typed, their headings, and the options that are left for the rule."""
    typed, named = (
        {name: text for name, text in each.items() if name.startswith(members.PREFIX)}
        for each in (options.values, options.headings)
    )
    rest = replace(
        options,
        values={name: text for name, text in options.values.items() if name not in (*typed, DATED)},
        headings={name: text for name, text in options.headings.items() if name not in named},
    )
    details = {
        folded(name.removeprefix(members.PREFIX)): text.replace("\\n", "\n") for name, text in typed.items()
    }
    return details, named, rest


def _date_of(options: FileOptions) -> date:
    try:
        day = read_value(DATE, options.values.get(DATED), options.conventions._replace(date_format=None))
    except BadValue as error:
        raise StatuaryError(f"{DATED}: {error}") from None
    return date.fromordinal(day) if day else date.today()
