"""A digest of all that can change an answer, and of nothing that depends on the machine."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress

from statuary.law.choices import Choices
from statuary.law.files import WINDOWS
from statuary.law.in_force import Law

_AS_BYTES = {ord(char): byte for byte, char in enumerate(WINDOWS)}
_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874")


def fingerprint(law: Law, choices: Choices, values: Iterable[str]) -> str:
    """`values` are the texts in formulas, as they were read.

    Records that users keep hold these digests, so the recipe must never change.
    """
    files = sorted([name, hashlib.sha256(_in_a_code_page(text)).hexdigest()] for name, text in law.texts)
    # The order of amendments matters only to which version is the last.
    in_order = [
        file.id
        for file in law.amendments
        if any(each.is_about_versions for part in file.document.sections for each in part.changes)
    ]
    foreign = sorted({each for each in values if not each.isascii()})
    recipe = [choices.rule, files, choices.version, choices.date, sorted(choices.readings), foreign, in_order]
    return hashlib.sha256(json.dumps(recipe).encode()).hexdigest()[:16]


def _in_a_code_page(text: str) -> bytes:
    """A file's code page cannot be told from its bytes, so its UTF-8 twin is brought to those bytes."""
    if text.isascii():
        return text.encode()
    if set(text) <= set(WINDOWS):
        return text.translate(_AS_BYTES).encode("latin-1")
    for code_page in _CODE_PAGES:
        with suppress(UnicodeEncodeError):
            return text.encode(code_page)
    return text.encode(errors="surrogatepass")
