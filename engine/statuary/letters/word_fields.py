"""Finds and replaces fields in a Word paragraph, whose text Word may have cut into any number of runs."""

import re
from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

from statuary.errors import StatuaryError

FIELD = re.compile(r"\{\{[^{}]*\}\}|\{[^{}]*\}")
_MERGE_FIELD = re.compile(r'\s*MERGEFIELD\s+(?:"([^"]+)"|(\S+))', re.IGNORECASE)
# Word's other fields can start a program, or fetch a file, when the letter is opened.
_HARMLESS_FIELD = re.compile(
    r"\s*(PAGE|NUMPAGES|SECTIONPAGES|DATE|TIME|CREATEDATE|PRINTDATE|SAVEDATE|FILENAME|REF|PAGEREF|FORMTEXT"
    r'|FORMCHECKBOX|MERGEFIELD|HYPERLINK(?=\s+"?(https?|mailto|tel):))\b',
    re.IGNORECASE,
)
_ACTIVE_PARTS = ("/oleObject", "/package", "/control", "/aFChunk", "/vbaProject", "/subDocument", "/frame")
_OF_ITS_AUTHOR = ("/attachedTemplate", "/mailMergeSource", "/mailMergeHeaderSource", "/recipientData")


def _texts(paragraph: Any) -> list[Any]:
    """Without those of a text box within it, whose paragraphs are their own."""
    return [each for each in paragraph.iter(qn("w:t")) if next(each.iterancestors(qn("w:p"))) is paragraph]


def text_of(paragraph: Any) -> str:
    return "".join(each.text or "" for each in _texts(paragraph))


def _text(words: str) -> Any:
    element = OxmlElement("w:t")
    element.text = words
    element.set(qn("xml:space"), "preserve")
    return element


def replace_text(paragraph: Any, start: int, end: int, words: str) -> None:
    """The words take the font of the first letter that they replace."""
    at = 0
    for element in _texts(paragraph):
        old, first = element.text or "", at
        at += len(old)
        if first < end and at > start:
            line, *more = (
                old[: max(start - first, 0)] + words * (first <= start) + old[end - first :]
            ).split("\n")
            element.text = line
            element.set(qn("xml:space"), "preserve")
            for each in reversed(more):
                element.addnext(_text(each))
                element.addnext(OxmlElement("w:br"))


def _word_fields(root: Any) -> list[tuple[str, list[Any]]]:
    """Each of Word's own fields: its instruction, and the elements that make it up."""
    found = [(each.get(qn("w:instr"), ""), [each]) for each in root.iter(qn("w:fldSimple"))]
    begun: list[tuple[list[str], list[Any]]] = []
    for part in root.iter(qn("w:fldChar"), qn("w:instrText"), qn("w:delInstrText"), qn("w:t")):
        mark = part.get(qn("w:fldCharType"))
        if mark == "begin":
            begun.append(([], []))
        if begun:
            begun[-1][1].append(part)
            begun[-1][0].extend([part.text or ""] * (part.tag != qn("w:t")))
        if mark == "end" and begun:
            words, parts = begun.pop()
            found.append(("".join(words), parts))
    return found + [("".join(words), parts) for words, parts in begun]


def as_typed_fields(root: Any) -> None:
    """Turns Word's merge fields into names between braces."""
    for instruction, (first, *rest) in _word_fields(root):
        if match := _MERGE_FIELD.match(instruction):
            typed = _text(f"{{{'_'.join((match[1] or match[2]).split())}}}")
            if first.tag == qn("w:fldSimple"):
                run = OxmlElement("w:r")
                run.extend([*first.findall(f"{qn('w:r')}/{qn('w:rPr')}")[:1], typed])
                typed = run
            first.getparent().replace(first, typed)
            for each in rest:
                each.getparent().remove(each)


def refuse_active(name: str, document: Any) -> None:
    """A letter must run nothing and fetch nothing, on the member's computer or on the fund's."""
    settings = document.settings.element
    for each in [*settings.findall(qn("w:attachedTemplate")), *settings.findall(qn("w:mailMerge"))]:
        settings.remove(each)
    for part in list(document.part.package.iter_parts()):
        for key, link in list(part.rels.items()):
            is_web_link = link.reltype.endswith("/hyperlink") and re.match(
                "(?i)https?:|mailto:|tel:", link.target_ref
            )
            if link.reltype.endswith(_OF_ITS_AUTHOR):
                del part.rels[key]
            elif link.reltype.endswith(_ACTIVE_PARTS) or link.is_external and not is_web_link:
                raise StatuaryError(
                    f"{name} has an embedded object or a link to another file. Take it out, or paste it as "
                    "a picture."
                )
        if not hasattr(part, "element"):
            if str(part.partname).endswith("notes.xml") and re.search(rb"instr|\{[a-z]", part.blob):
                raise StatuaryError(f"{name} has a field in a footnote or an endnote. Move it into the text.")
            continue
        for instruction, _ in _word_fields(part.element):
            if not _HARMLESS_FIELD.match(instruction):
                shown = " ".join(instruction.split())[:40]
                raise StatuaryError(
                    f'{name} has the Word field "{shown}", which is not allowed in a letter. Take it out.'
                )
