"""Counts, amounts, names and lists as people read them in a message."""

from collections.abc import Container, Iterable
from difflib import get_close_matches


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def amount(aid: float, unit: str = "") -> str:
    """With no thousands separator, which half the world reads as a decimal mark."""
    digits = f"{aid:.1f}".removesuffix(".0") if aid >= 100 else f"{aid:.4g}"
    return f"{digits} {unit}".strip()


def suggestion(typed: str, known: Iterable[str]) -> str:
    """A ' Did you mean …?' sentence, or nothing where no name is close."""
    by_folded = {name.casefold(): name for name in known}
    close = get_close_matches(typed.casefold(), by_folded, n=3)
    return f" Did you mean {' or '.join(repr(by_folded[c]) for c in close)}?" if close else ""


def some_of(names: Iterable[object], most: int = 8) -> str:
    """A list short enough for a message."""
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def unused_name(name: str, taken: Container[str]) -> str:
    """Return `name`, with as many stars added as it takes to differ from every name in `taken`."""
    while name in taken:
        name += "*"
    return name
