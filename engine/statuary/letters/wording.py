"""Fills a letter's fields for one member. Every word but the calculation's comes from the library."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from statuary import limits
from statuary.check.build import Aside
from statuary.errors import StatuaryError, listed, suggest
from statuary.evaluate.explain import Explanation
from statuary.evaluate.worksheet import ROUNDED
from statuary.graph.graph import OK, Graph
from statuary.labels import capitalised
from statuary.language import syntax
from statuary.language.letters import parse_letter
from statuary.language.source import problem
from statuary.law.library import Library, RuleFile
from statuary.law.settings import LETTERHEAD
from statuary.messages import About, apart, in_short
from statuary.values.conventions import folded
from statuary.values.kinds import DATE, TEXT, Type
from statuary.values.showing import PLURAL_UNIT, spelt

ENDING = ".letter"
TEXT_FIELD = "letter.text"  # in a Word template: all of the library's wording
_LISTS = ("letter.calculation", "letter.reasons", "letter.warnings")
_OWN = (*_LISTS, "letter.date", "letter.eligible", "letter.estimate", "letter.cautions", "letter.law")
_FOR_A_TERMINAL = re.compile(r"(?<=\.) (?:(?!\. ).)* --[a-z](?:(?!\. ).)*\.")  # a sentence that names a flag
_ISO_DATE = re.compile(r"\b(?:19|2[012])\d\d-\d\d-\d\d\b")


class Paragraph(NamedTuple):
    kind: str  # a passage's; or item, or step
    text: str
    detail: str = ""  # under a step, in smaller type


class Unfilled(StatuaryError):
    """This member's letter cannot be written. The others' can."""


def wording_of(library: Library, file: RuleFile) -> list[syntax.Passage] | None:
    """The letter beside a rule or, failing that, beside the one that it extends. A fund's comes first."""
    library = library.around(file)
    for _ in range(limits.FILE_DEPTH):
        for shelf in library.searched:
            if path := library.file_in(shelf.rules, file.id + ENDING):
                return parse_letter(library.read(path, limits.RULE_FILE_BYTES))
        if not file.document.extends:
            break
        file = library.named(file.document.extends.value)
    return None


def own_name(field: syntax.Expression) -> str:
    """If the field is the letter's, the member's or the fund's, and so no formula of the rule's."""
    is_own = isinstance(field, syntax.Name) and re.fullmatch(r"(letter|member|fund)\.[^.]+", field.text)
    return field.text if is_own and isinstance(field, syntax.Name) else ""


def _without_not(test: syntax.Expression) -> tuple[syntax.Expression, bool]:
    is_negated = isinstance(test, syntax.Operation) and test.operator == "not"
    return (test.operands[0], True) if is_negated and isinstance(test, syntax.Operation) else (test, False)


def asides_of(passages: Iterable[syntax.Passage], further: Sequence[str] = ()) -> list[Aside]:
    """The formulas that the rule must work out. `further` are fields of the letter's own that may be used."""
    known = [*_OWN, *further, *(f"fund.{each}" for each in LETTERHEAD)]
    asides: dict[Aside, None] = {}
    for passage in passages:
        fields = [Aside(each) for each in passage.words if not isinstance(each, str)]
        for each in (*fields, *(Aside(_without_not(test)[0], True) for test in passage.conditions)):
            if not (name := own_name(each.formula)):
                if {"letter", "fund"} & set(syntax.names_in(each.formula)) and not isinstance(
                    each.formula, syntax.Name
                ):
                    raise problem(
                        each.formula.span, 'A field of the letter stands alone. Give it a "when" of its own.'
                    )
                asides[each] = None
            elif name not in known and not name.startswith("member."):
                remedy = suggest(name, known, f"It has {listed(known)}.")
                raise problem(each.formula.span, f"A letter has no field {name}. {remedy}")
    return list(asides)


class Fields:
    """One member's values for every field."""

    def __init__(
        self,
        graph: Graph,
        places: Mapping[Aside, int],
        explanation: Explanation,
        member: Mapping[str, str],
        dated: date,
    ) -> None:
        """`member` has the details that are no input, by their folded names."""
        self._graph, self._places, self._explanation = graph, places, explanation
        self._member, self._dated = member, dated
        self.quoted: dict[str, str] = {}  # each formula that the letter has shown, with its value

    def holds(self, test: syntax.Expression) -> bool:
        test, is_negated = _without_not(test)
        if name := own_name(test):
            return bool(self._own(name)) != is_negated
        return bool(self._of_the_rule(Aside(test, True))[1]) != is_negated

    def text(self, field: syntax.Expression) -> str:
        if not (name := own_name(field)):
            shown = self.quoted[field.span.one_line] = spelt(*self._of_the_rule(Aside(field)))
            return shown
        value = self._own(name)
        if value is None:
            name = name.replace("member.envelope", "member.name")
            remedy = (
                f"Add a column for it, or give {name}=..."
                if name.startswith("member.")
                else "Add it to the letterhead."
            )
            raise Unfilled(f"The letter needs {name}, and there is none. {remedy}")
        if isinstance(value, list):
            return "\n".join(" ".join(filter(None, (each.text, each.detail))) for each in value)
        return value if isinstance(value, str) else "yes" if value else "no"

    def paragraphs_for(self, words: syntax.Message) -> list[Paragraph] | None:
        """If a passage is just one of the fields that are lists."""
        fields = [each for each in words if not isinstance(each, str) or each.strip()]
        name = own_name(fields[0]) if len(fields) == 1 and not isinstance(fields[0], str) else ""
        return self._own(name) if name in _LISTS else None

    def filled(self, passages: Iterable[syntax.Passage]) -> list[Paragraph]:
        paragraphs = []
        for kind, words, conditions in passages:
            if all(map(self.holds, conditions)):
                several = self.paragraphs_for(words)
                paragraphs += [Paragraph(kind, self._sentence(words))] if several is None else several
        return [each for each in paragraphs if each.text]

    def _sentence(self, words: syntax.Message) -> str:
        said: list[str] = []
        for each in words:
            text = each if isinstance(each, str) else self.text(each)
            unit = PLURAL_UNIT.match(text) if isinstance(each, str) and said[-1:] == ["1"] else None
            said.append(unit[1] + text[unit.end() :] if unit else text)
        return "".join(said).strip()

    def _of_the_rule(self, aside: Aside) -> tuple[Type, Any]:
        explanation, place = self._explanation, self._places[aside]
        node, name = self._graph.asides[place], aside.formula.span.one_line
        # A figure for a member who may not buy would read as an offer.
        is_output = name in (each.name for each in self._graph.outputs)
        if explanation.result.status != OK and (
            is_output or node.type.kind == "money" and not _is_given(name, explanation)
        ):
            raise Unfilled(
                f"The member is ineligible, so there is no {name}. Put that part of the letter under: when "
                "letter.eligible"
            )
        if (value := explanation.aside(node)) is None:
            raise Unfilled(
                f"The letter needs {name}, which has no value for this member. Give the inputs that it uses."
            )
        return node.type, value

    def _own(self, name: str) -> Any:
        owner, _, field = name.partition(".")
        if owner == "member":
            return self._member.get(folded(field))
        adoption, explanation = self._graph.law.adoption, self._explanation
        if owner == "fund":
            return adoption.settings.letterhead.get(field) if adoption else None
        result, choices = explanation.result, explanation.choices
        own, standing = apart(result.warnings)
        match field:
            case "date":
                return spelt(DATE, self._dated.toordinal())
            case "eligible":
                return result.status == OK
            case "estimate":
                doubts = (each.about not in (About.MEMBER, About.UNRECORDED) for each in result.warnings)
                return any(doubts) or bool(choices.on_trial)
            case "cautions":
                tried = [f"{label.lower()} {value}" for label, value in choices.on_trial]
                trial = f" It was worked out on trial, with {listed(tried)}." * bool(tried)
                return self._plain(capitalised(in_short(standing)) + trial).strip()
            case "law":
                about = [
                    f"Rule {result.rule}",
                    f"version {result.version}",
                    f"fingerprint {result.fingerprint}",
                ]
                return "; ".join([", ".join(about), *choices.in_a_line]) + "."
            case "calculation":
                return list(self._calculation())
            case "reasons":
                return [
                    Paragraph(
                        "item", self._plain(each.message) + f" ({each.clause})" * bool(each.message.clauses)
                    )
                    for each in result.reasons
                ]
        return [Paragraph("item", self._plain(each)) for each in own]

    def _calculation(self) -> Iterator[Paragraph]:
        brief = self._explanation.brief
        for sentence, words, clause in brief.steps:
            yield Paragraph("step", sentence, f"{capitalised(words)} {f'[{clause}]' * bool(clause)}".strip())
        if brief.is_rounded:
            yield Paragraph("footnote", ROUNDED)

    def _plain(self, message: str) -> str:
        words = _FOR_A_TERMINAL.sub("", self._explanation.labels.in_text(message, for_typing=False))
        return _ISO_DATE.sub(_in_full, words)


def _is_given(name: str, explanation: Explanation) -> bool:
    return any(each.name == name for each in explanation.inputs)


def _in_full(day: re.Match[str]) -> str:
    try:
        return spelt(DATE, date.fromisoformat(day[0]).toordinal())
    except ValueError:
        return spelt(TEXT, day[0])
