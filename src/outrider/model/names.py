"""Names for places and vehicles that Outrider adds."""

from collections.abc import Container


def unused(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "*"
    return name
