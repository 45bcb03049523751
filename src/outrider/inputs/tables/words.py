"""Finds what the words in a cell mean, such as a status, from a table of the usual ones."""

import re
from collections.abc import Mapping
from typing import TypeVar

from outrider.formats import cells

T = TypeVar("T")

_CAMEL = re.compile("(?<=[a-z])(?=[A-Z])")


def meaning(text: str, words: Mapping[T, str]) -> T | None:
    """Return the first key of `words` whose pattern fits the whole cell, or None if none does.

    Patterns are written without case, accents or punctuation. In them, "yes" and "no" stand for
    those answers in any language.
    """
    for said in (_plain(text), _plain(_CAMEL.sub(" ", text)), cells.answer(text)):
        for value, pattern in words.items():
            if said and re.fullmatch(pattern, said):
                return value
    return None


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|[?✓✔]", cells.folded(text[:200])))
