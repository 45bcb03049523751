"""Finds out which column, or which property of a feature, holds what."""

import re
from collections.abc import Mapping, Sequence

from outrider.formats.cells import folded
from outrider.model.errors import InputError, some_of, suggestion

# For each role, groups of usual headings from the surest to the least sure.
_HEADINGS = {
    "name": (
        "name|village name|place name|settlement name|site name|loc name|location name",
        "village|settlement|place|town|locality|community|site|nom|nombre|nome|ort|localita|koy",
        r"\w+ name|name \w+|location|city|market|facility|label|title",
        "id|node|code|pcode|p code",
    ),
    "code": (
        r"((village|place|site|settlement|loc|location) )?(p ?)?code",
        r"adm ?\d p ?code",
        "id",
    ),
    "lat": ("lat|latitude|latitud|latitudine|breite|breitengrad|enlem|y lat|lat y",),
    "lon": ("lon|long|lng|longitude|longitud|longitudine|lange|langengrad|boylam|x lon|lon x",),
    "x": ("x|easting|point x|xcoord",),
    "y": ("y|northing|point y|ycoord",),
    "position": ("lat ?(lon|long|lng)|latitude longitude|coordinates|coords|gps|wkt|geometry",),
    "damaged": ("damaged|is damaged", "damage"),
    "probability": (
        "damage ?(probability|prob|chance|likelihood)|(probability|chance) of damage|p damaged?",
        "probability|prob|prior",
    ),
    "service": (
        "(service|unloading) ?(time|duration)? ?(in )?(minutes|mins?|hours?|hrs?|h|seconds|secs?|s)?",
    ),
    "truck_only": ("trucks? ?only",),
    "demand": (
        r"(demands?|bedarf|demande|demanda|domanda|fabbisogno)( (in )?\w+)?",
        r"aid needed( (in )?\w+)?",
    ),
    "people": (
        "((number|no|num) (of )?)?(people|persons)",
        r"(total |est |estimated )?(population|pop|inhabitants|residents)( total| est| ?\d{4})?",
        "einwohner(zahl)?|abitanti|popolazione|habitantes|poblacion|populacao|habitants|nufus",
        "(people|population) (in need|affected)|affected (people|population)",
    ),
}
ROLES = tuple(_HEADINGS)

_FILLER = re.compile(
    r"\b(dd|dms|deg|degrees?|decimal|dec|wgs ?84|gps|geo|coord|coordinate|[nsew]|north|south|east|west)\b"
)
_HXL = (
    ("lat", {"geo", "lat"}),
    ("lon", {"geo", "lon"}),
    ("position", {"geo", "coord"}),
    ("name", {"loc", "name"}),
)


def is_hxl(row: Sequence[str]) -> bool:
    """A row of Humanitarian Exchange Language tags, such as #geo+lat, or the older #lat_deg."""
    tags = [cell for cell in row if cell]
    return len(tags) > 1 and all(
        re.fullmatch(r"#\s*[A-Za-z]\w*(\s*\+\s*\w+)*", tag) for tag in tags
    )


def find_columns(
    headings: Sequence[str], tags: Sequence[str], chosen: Mapping[str, str]
) -> dict[str, int]:
    """The column of each role that has one. `chosen` holds the headings that the user named."""
    columns = {role: _named(headings, role, heading) for role, heading in chosen.items()}
    if not columns.keys() & {"x", "y"}:
        for role, column in _tagged(tags).items():
            if column not in columns.values():
                columns.setdefault(role, column)
    for role in ROLES:
        if role in columns or (role in ("lat", "lon") and chosen.keys() & {"x", "y"}):
            continue
        matches = [
            column for column in candidates(headings, role) if column not in columns.values()
        ]
        unused = role in ("x", "y", "position") and {"lat", "lon"} <= columns.keys()
        matches = matches[-1:] if role == "code" else matches  # the smallest area comes last
        if len(matches) > 1 and role != "name" and not unused:
            raise InputError(
                f"The columns {some_of(repr(headings[c]) for c in matches)} could each hold the "
                f"{role}. Rename the others, or choose one with --column {role}=HEADING."
            )
        if matches and not unused:
            columns[role] = matches[0]
    return {role: column for role, column in columns.items() if column >= 0}


def candidates(headings: Sequence[str], role: str) -> list[int]:
    return matching(headings, _HEADINGS[role], coordinate=role in ("lat", "lon", "x", "y"))


def matching(
    headings: Sequence[str], patterns: Sequence[str], *, coordinate: bool = False
) -> list[int]:
    """The columns that match the first of the patterns that any does."""
    keys = [_key(heading, coordinate) for heading in headings]
    for pattern in patterns:
        if matches := [column for column, key in enumerate(keys) if re.fullmatch(pattern, key)]:
            return matches
    return []


def _key(heading: str, coordinate: bool) -> str:
    text = folded(heading[:200])
    text = re.sub(r"\([^)]*\)|\[[^]]*\]", " ", text)
    text = re.sub(r"[\W_]+", " ", text)
    if coordinate:
        text = _FILLER.sub(" ", text)
    return " ".join(text.split())


def _named(headings: Sequence[str], role: str, heading: str) -> int:
    if role not in ROLES:
        raise InputError(f"--column has no role {role!r}. Choose from {', '.join(ROLES)}.")
    return column_named(headings, heading)


def column_named(headings: Sequence[str], heading: str) -> int:
    """−1 for no heading, which is how a column is ignored."""
    if not heading:
        return -1
    for column, own in enumerate(headings):
        if folded(own) == folded(heading.strip()):
            return column
    raise InputError(
        f"There is no column {heading!r}."
        + (suggestion(heading, headings) or f" The columns are {some_of(map(repr, headings), 20)}.")
    )


def _tagged(tags: Sequence[str]) -> dict[str, int]:
    words = [set(re.findall(r"\w+", tag.lower())) for tag in tags]
    old = {"lat_deg": {"geo", "lat"}, "lon_deg": {"geo", "lon"}, "loc": {"loc", "name"}}
    columns: dict[str, int] = {}
    for own in (words, [old.get("".join(tag), set()) for tag in words]):
        for role, needed in _HXL:
            for column, tag in enumerate(own):
                if needed <= tag:
                    columns.setdefault(role, column)
    for tag in ({"population", "total"}, {"population"}):  # other attributes mark a part of it
        if tag in words:
            columns.setdefault("people", words.index(tag))
    return columns
