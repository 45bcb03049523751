"""Streams XML within safe limits. Namespaces are dropped, since every writer has its own habits."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from outrider.basics.errors import InputError, TooLargeError
from outrider.formats.files import MAX_DEPTH, TOO_DEEP, start_of

ENTITIES = "It declares XML entities, of which the limit is 0. Export it again."
MAP_TAGS = ("osm", "kml", "gpx", "graphml")


def root_tag(path: Path) -> str:
    """Return the tag of the file's root element, or an empty string if the file is not XML."""
    start = re.sub(r"<!--.*?-->|<[?!][^>]*>", "", start_of(path), flags=re.DOTALL)
    return found[1] if (found := re.match(r"\s*<(?:\w+:)?(\w+)", start)) else ""


def elements(file: IO[bytes], tags: Collection[str]) -> Iterator[Element]:
    """Yield each element that has one of `tags`, once it has been read whole.

    An element is emptied when the next is asked for.
    """
    depth = 0
    try:
        for event, element in iterparse(file, events=("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > MAX_DEPTH:
                raise TooLargeError(TOO_DEEP)
            if event == "end":
                element.tag = element.tag.rpartition("}")[2]
                if element.tag in tags:
                    yield element
                    element.clear()
    except DefusedXmlException:
        raise InputError(ENTITIES) from None
    except InputError:
        raise
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(
            f"It is not valid XML: {error}. Mend it there, or export it again."
        ) from None
