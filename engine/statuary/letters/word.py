"""Letters as Word documents, in a fund's own template or in a plain one."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from docx import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor
from docx.text.paragraph import Paragraph as WordParagraph

from statuary.errors import StatuaryError
from statuary.files.xlsx_output import HEADING_COLOUR, NOT_IN_XML
from statuary.language import syntax
from statuary.language.source import Source, Span
from statuary.letters.word_fields import FIELD, as_typed_fields, refuse_active, replace_text, text_of
from statuary.letters.wording import TEXT_FIELD, Fields, Paragraph, own_name

TEMPLATE_BYTES, _UNPACKED_BYTES = 20_000_000, 100_000_000
_NAME = re.compile(r"(when\s+(not\s+)?)?([A-Za-z]\w*(?:\.[A-Za-z]\w*)*)")
_SIZES = {"title": 13, "lead": 11, "footnote": 8}  # in points; the rest keep the template's
_DETAIL, _GREY = 8, RGBColor(0x56, 0x62, 0x70)


class Template:
    def __init__(self, name: str, content: bytes) -> None:
        self.name, self._fields = name, dict[str, syntax.Expression]()
        document = _opened(name, content)
        refuse_active(name, document)
        self.passages: list[syntax.Passage] = []
        self._in_margins: list[str] = []  # the fields of its headers and footers that differ by member
        for place, root in enumerate(_stories(document)):
            as_typed_fields(root)
            for paragraph in root.iter(qn("w:p")):
                text = text_of(paragraph)
                if re.search("[{}]", FIELD.sub("", text)):
                    raise StatuaryError(
                        f'{name}: a brace has no partner in "{text[:80]}". Write a field as {{price}}.'
                    )
                found = [self._field(each[0]) for each in FIELD.finditer(text)]
                if found:
                    tests, words = (
                        tuple(each for is_test, each in found if is_test == kind) for kind in (True, False)
                    )
                    self.passages.append(syntax.Passage("paragraph", words, tests))
                if place:
                    self._in_margins += re.findall(r"\{(?![{\s]*(?:fund\.|letter\.date))[^{}]*\}", text)
        document.save(packed := BytesIO())
        self._content = packed.getvalue()
        self.has_text = any(own_name(each) == TEXT_FIELD for each in self._fields.values())

    def _field(self, written: str) -> tuple[bool, syntax.Expression]:
        """Only a name will do, so that nothing in a template is ever run."""
        words = " ".join(written.strip("{}").split())
        if not (match := _NAME.fullmatch(words)):
            raise StatuaryError(
                f"{self.name}: {written[:80]} is no field. Put one name between the braces, as in {{price}}, "
                "or {when NAME} or {when not NAME} to keep a paragraph for some members."
            )
        if words not in self._fields:
            span = Span(Source(self.name, f"{{{words}}}"), match.start(3) + 1, match.end(3) + 1)
            name = syntax.Name(span, match[3])
            self._fields[words] = syntax.Operation(span, "not", (name,)) if match[2] else name
        return bool(match[1]), self._fields[words]

    def filled(self, fields: Fields, text: Sequence[Paragraph]) -> Any:
        document = Document(BytesIO(self._content))
        for root in _stories(document):
            for paragraph in list(root.iter(qn("w:p"))):
                if "{" in text_of(paragraph):
                    self._fill(paragraph, fields, text)
        return document

    def _fill(self, paragraph: Any, fields: Fields, text: Sequence[Paragraph]) -> None:
        typed = text_of(paragraph)
        found = [(match, *self._field(match[0])) for match in FIELD.finditer(typed)]
        words = tuple(each for _, is_test, each in found if not is_test)
        several: Sequence[Paragraph] | None = None
        if not all(fields.holds(each) for _, is_test, each in found if is_test):
            several = []
        elif not FIELD.sub("", typed).strip() and len(words) == 1:
            several = text if own_name(words[0]) == TEXT_FIELD else fields.paragraphs_for(words)
        if several is not None:
            _put_in_place_of(paragraph, several)
            return
        for match, is_test, each in reversed(found):
            if own_name(each) == TEXT_FIELD:
                raise StatuaryError(
                    f"{self.name}: {{{TEXT_FIELD}}} is several paragraphs. Give it one of its own."
                )
            spaces = len(typed[match.end() :]) - len(typed[match.end() :].lstrip(" ")) if is_test else 0
            replace_text(
                paragraph, match.start(), match.end() + spaces, "" if is_test else _safe(fields.text(each))
            )

    def write_all(self, documents: Iterable[Any], path: Path) -> None:
        """In one file, each letter a section of its own so that it starts as the template does."""
        first = next(others := iter(documents))
        body = first.element.body
        last = body.find(qn("w:sectPr"))
        for document in others:
            if self._in_margins:
                raise StatuaryError(
                    f"{self.name} has {self._in_margins[0]} in its header or footer, which one file cannot "
                    "vary by member. Give -o a folder."
                )
            if last is None:
                last = body.get_or_add_sectPr()
            last.addprevious(ending := _tiny_paragraph())
            ending.get_or_add_pPr().append(section := deepcopy(last))
            for kind in (*section.findall(qn("w:type")), *last.findall(qn("w:type"))):
                kind.getparent().remove(kind)  # the default is a new page
            for part in list(document.element.body):
                if part.tag != qn("w:sectPr"):
                    last.addprevious(part)
        for number, drawing in enumerate(body.iter(qn("wp:docPr")), 1000):
            drawing.set("id", str(number))
        first.save(str(path))


def _opened(name: str, content: bytes) -> Any:
    try:
        with ZipFile(BytesIO(content)) as archive:
            if sum(each.file_size for each in archive.infolist()) > _UNPACKED_BYTES:
                raise StatuaryError(
                    f"{name} unpacks to over {_UNPACKED_BYTES:,} bytes. Use smaller pictures."
                )
        return Document(BytesIO(content))
    except StatuaryError:
        raise
    except Exception:  # the libraries raise almost anything on a file of another kind
        raise StatuaryError(
            f"{name} is not a plain Word document. Save it as .docx, with no macros or password."
        ) from None


def _stories(document: Any) -> Iterator[Any]:
    """The body, and then each header and footer."""
    yield document.element.body
    for link in document.part.rels.values():
        if link.reltype.endswith(("/header", "/footer")):
            yield link.target_part.element


def _safe(text: str) -> str:
    return NOT_IN_XML.sub("\ufffd", text.replace("\r\n", "\n").replace("\r", "\n"))


def _tiny_paragraph() -> Any:
    paragraph = WordParagraph(element := OxmlElement("w:p"), None)  # type: ignore[arg-type]
    paragraph.paragraph_format.space_after, paragraph.paragraph_format.line_spacing = Pt(0), Pt(1)
    return element


def _put_in_place_of(model: Any, paragraphs: Sequence[Paragraph]) -> None:
    """Each takes the model's style and font."""
    style, font = model.find(qn("w:pPr")), model.find(f"{qn('w:r')}/{qn('w:rPr')}")
    for kind, text, detail in paragraphs:
        model.addprevious(element := OxmlElement("w:p"))
        if style is not None:
            element.append(own := deepcopy(style))
            for section in own.findall(qn("w:sectPr")):
                own.remove(section)
        paragraph = WordParagraph(element, None)  # type: ignore[arg-type]
        texts = [f"•\t{text}" if kind == "item" else text, *filter(None, [detail and f"\n{detail}"])]
        first, *rest = runs = [paragraph.add_run(_safe(each)) for each in texts]
        for run in runs if font is not None else ():
            run.element.insert(0, deepcopy(font))
        _style(kind, paragraph, first, rest)
    ends_a_section = style is not None and style.find(qn("w:sectPr")) is not None
    is_alone = len(model.getparent().findall(qn("w:p"))) == 1  # a cell or a header must keep a paragraph
    if ends_a_section or is_alone or model.getnext() is None and model.getprevious().tag != qn("w:p"):
        for part in [each for each in model if each is not style]:
            model.remove(part)
    else:
        model.getparent().remove(model)


def _style(kind: str, paragraph: WordParagraph, first: Any, details: Sequence[Any]) -> None:
    layout = paragraph.paragraph_format
    if kind in _SIZES:
        first.font.size = Pt(_SIZES[kind])
    if kind in ("title", "lead", "heading"):
        first.bold, layout.keep_with_next = True, True
    if kind == "heading":
        layout.space_before, layout.space_after = Pt(6), Pt(1)
    if kind in ("item", "step"):
        layout.left_indent, layout.space_after = Inches(0.2), Pt(2)
    if kind == "item":
        layout.first_line_indent = Inches(-0.2)
    for run in [first] if kind == "footnote" else details:
        run.font.size, run.font.color.rgb = Pt(_DETAIL), _GREY


def plain_template(letterhead: Mapping[str, str]) -> Template:
    document = Document()
    normal = document.styles["Normal"]
    # The library's own styles are most of its file, and would be packed again for every letter.
    for style in [
        each
        for each in document.styles.element
        if each is not normal.element and each.tag != qn("w:docDefaults")
    ]:
        document.styles.element.remove(style)
    for key, link in list(document.part.rels.items()):
        if link.reltype.endswith(("/stylesWithEffects", "/numbering")):
            del document.part.rels[key]
    document.core_properties.author = document.core_properties.comments = ""
    normal.font.name, normal.font.size = "Calibri", Pt(10)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(3), 1
    section = document.sections[0]
    section.left_margin = section.right_margin = Inches(0.85)
    section.top_margin, section.bottom_margin = Inches(0.6), Inches(0.5)
    if "name" in letterhead:
        head = document.add_paragraph()
        head.alignment, head.paragraph_format.space_after = WD_ALIGN_PARAGRAPH.RIGHT, Pt(0)
        font = head.add_run("{fund.name}").font
        font.bold, font.size, font.color.rgb = True, Pt(14), RGBColor.from_string(HEADING_COLOUR)
    if "address" in letterhead:
        head = document.add_paragraph()
        head.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        head.add_run("{fund.address}").font.size = Pt(9)
    document.add_paragraph(f"{{{TEXT_FIELD}}}")
    document.save(packed := BytesIO())
    return Template("The letter", packed.getvalue())
