"""What people read in place of a name: the rule's own label for it, or the name as words."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from statuary.messages import Message

# Not within quotation marks, a path, a flag or a name=value pair, all of which are there to be typed.
_NAME = re.compile(r'"[^"]*"|(?<![\w/=.-])[A-Za-z]\w*(?:\.[A-Za-z]\w*)*(?![\w/=-]|\.\w|:\d)')


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def derived(name: str) -> str:
    return " ".join(name.rpartition(".")[2].replace("_", " ").split())


class Labels(NamedTuple):
    """Labels are as they would stand within a sentence."""

    given: Mapping[str, str] = {}  # by a name with the way to it from the rule: plan.member_rate
    typed: Collection[str] = ()  # the inputs, their choices, and the readings
    defined: Collection[str] = ()  # every other name in the rule's files, without the way to it

    def of(self, name: str) -> str:
        last = name.rpartition(".")[2]
        return self.given.get(name) or (last in self.typed and self.given.get(last)) or derived(name)

    def heading(self, name: str) -> str:
        return capitalised(self.of(name))

    def wherever(self, name: str) -> str:
        """For a name that comes without the way to it, as an assumed value's does."""
        own = {label for key, label in self.given.items() if key.rpartition(".")[2] == name}
        return own.pop() if len(own) == 1 else self.of(name)

    def in_text(self, text: str, for_typing: bool = True) -> str:
        """A message with labels for its names. `for_typing`: its reader may have to type an input's."""
        concerned = text.names if isinstance(text, Message) else ()
        seen: set[str] = set()

        def worded(match: re.Match[str]) -> str:
            name = match[0]
            last = name.rpartition(".")[2]
            # A name with no underscore, such as service, is as often just a word.
            if "_" not in name and not (name in concerned and match.start() == 0):
                return name
            if last not in self.typed and last not in self.defined:
                return name
            label = self.of(name) if "." in name or name in self.typed else self.wherever(name)
            if for_typing and last in self.typed:
                if name in seen or label == derived(name):
                    return name
                seen.add(name)
                label = f"{label} ({name})"
            return capitalised(label) if text[: match.start()][-2:] in ("", ". ") else label

        return _NAME.sub(worded, text)
