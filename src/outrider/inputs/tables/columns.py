"""Finds out which column, or which property of a feature, holds what.

What a column holds is called its role, such as "name", "lat" or "demand".
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from outrider.basics.errors import InputError
from outrider.basics.wording import some_of, suggestion
from outrider.formats.cells import folded
from outrider.options.roles import column_option
from outrider.options.table import option

_FILLER = re.compile(
    r"\b(dd|dms|deg|degrees?|decimal|dec|wgs ?84|gps|geo|coord|coordinate|[nsew]|north|south|east|west"
    r"|norte|nord|sur|sud|sul|este|est|oeste|ouest|o|ls|lu|bt|bb)\b"
)
_CAMEL = re.compile("(?<=[a-z0-9])(?=[A-Z][a-z])")
_SITE = (
    "village|place|settlement|site|loc|location|locality|town|community|feature|camp|facility|ascii"
)
_ADMINISTRATIVE = (
    r"adm(in)? ?\d.*|name \d|(sub ?)?(country|state|region|province|governorate|department|county"
    "|district|division|municipality|commune|ward|lga|woreda|zone) name( ..)?"
)
_NOT_PLACE_NAMES = (
    "(enumerator|user|contact|respondent|interviewer|chief|leader|first|last|file|layer) name"
)
PLACE = "(village|settlement|place|town|locality|community|site|hamlet|ort|localita|aldea|pueblo)"
# Villages and reports must share these headings, or a report's code would find no village.
CODE_HEADINGS = (
    rf"(({PLACE}|loc|location) )?(p ?)?code",
    f"{PLACE} id",
    r"adm(in)? ?\d p ?code",
)


def _words(text: str) -> str:
    """Return a pattern for any of the comma-separated headings, which may be in any script."""
    return "|".join(re.escape(_key(word, False)) for word in text.split(","))


@lru_cache(maxsize=1024)  # each role asks for each heading, under each guess at the delimiter
def _key(heading: str, coordinate: bool) -> str:
    """Return the heading as plain words, without case, accents, punctuation or anything bracketed.

    For a `coordinate`, words such as "decimal" and "WGS 84" are dropped too.
    """
    text = folded(heading[:200])
    text = re.sub(r"\([^)]*\)|\[[^]]*\]", " ", text)
    text = re.sub(r"[\W_]+", " ", text)
    if coordinate:
        text = _FILLER.sub(" ", text)
    return " ".join(text.split())


# For each role, groups of usual headings from the surest to the least sure.
_HEADINGS = {
    "name": (
        f"(({_SITE}) ?)?name|name of (the )?({_SITE})",
        "village|settlement|place|town|locality|community|site|nom|nombre|nome|ort|localita|koy",
        _words(
            "ortsname,dorf,localité,localidad,localidade,comunidad,comunidade,aldea,aldeia,pueblo,"
            "poblado,frazione,nom du village,nom de la localité,nombre de la comunidad,köy adı,"
            "mahalle,ad,adı,isim,nama,desa,nama desa,barangay,jina,kijiji,nazwa,naam,القرية,قرية,"
            "اسم القرية,الاسم,اسم,نام,روستا,название,наименование,село,населённый пункт,назва,"
            "населений пункт,όνομα,χωριό,नाम,गाउँ,गांव,নাম,গ্রাম,名称,地名,村名,名前,이름,ชื่อ,tên"
        ),
        f"(({_SITE}) ?)?name ?[a-z]{{2,3}}|({_SITE}) (en|fr|es|ar)|nam",
        rf"(?!({_ADMINISTRATIVE}|{_NOT_PLACE_NAMES})$)(\w+ name|name \w+|location|city|market|facility|label|title)",
        r"(?!.* (to|from|of|in|per|is|the) )(?!is )(\w+ )+(village|settlement|locality|community)( name)?",
        f"(?!.*code)({_ADMINISTRATIVE})",
        "id|node|code|pcode|p code",
    ),
    "code": (*CODE_HEADINGS, "id"),
    "lat": (
        "lat|latitude|latitud|latitudine|breite|breitengrad|enlem|y lat|lat y|"
        + _words(
            "lintang,latitudo,szerokość,breedtegraad,خط العرض,دائرة العرض,عرض جغرافیایی,широта,"
            "γεωγραφικό πλάτος,अक्षांश,অক্ষাংশ,纬度,緯度,위도,ละติจูด,vĩ độ"
        ),
        "(start|from) lat(itude)?|lat(itude)? ?(start|from|1)",
        r".+ lat(itude)?",
    ),
    "lon": (
        "lon|long|lng|longitude|longitud|longitudine|lange|langengrad|boylam|x lon|lon x|"
        + _words(
            "bujur,longitudo,długość,lengtegraad,خط الطول,طول جغرافیایی,долгота,довгота,"
            "γεωγραφικό μήκος,देशान्तर,देशांतर,দ্রাঘিমাংশ,经度,經度,経度,경도,ลองจิจูด,kinh độ"
        ),
        "(start|from) (lon|long|lng|longitude)|(lon|long|lng|longitude) ?(start|from|1)",
        r".+ (lon|lng|longitude)",
    ),
    "end_lat": ("(end|to) lat(itude)?|lat(itude)? ?(end|to|2)",),
    "end_lon": ("(end|to) (lon|long|lng|longitude)|(lon|long|lng|longitude) ?(end|to|2)",),
    "x": ("x|easting|point x|xcoord|este|rechtswert|ostwert|utm ?(x|easting)|(x|easting) utm",),
    "y": ("y|northing|point y|ycoord|norte|hochwert|nordwert|utm ?(y|northing)|(y|northing) utm",),
    "zone": ("utm ?zone|zon[ea] utm|huso|fuso", "zone|zona"),
    "position": (
        "lat ?(lon|long|lng)|latitude longitude|coordinates|coords|gps",
        r"(\w+ )?geo ?point|gps (location|coordinates?|point|position)|(lon|long|lng) ?lat|"
        + _words(
            "coordonnées,coordenadas,koordinaten,koordinat,الإحداثيات,координаты,координати,坐标"
        ),
    ),
    "shape": (r"(\w+ )?(wkt( geom)?|geom(etry)?|geo ?(trace|shape))",),
    "damaged": ("damaged|is damaged", "damage"),
    "probability": (
        "damage ?(probability|prob|chance|likelihood)|(probability|chance) of damage|p damaged?",
        "probability|prob|prior|probabilit|damage pro",  # a Shapefile's names have ten letters
    ),
    "service": (
        "(service|unloading) ?(time|duration|ti)? ?(in )?(minutes|mins?|mi|hours?|hrs?|h|seconds|secs?|s)?",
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
        _words("السكان,عدد السكان,جمعیت,население,населення,penduduk,jumlah penduduk,जनसंख्या,人口"),
    ),
}
ROLES = tuple(_HEADINGS)
POSITION_ROLES = ("lat", "lon", "x", "y", "position", "shape", "end_lat", "end_lon")

_HXL = (
    ("lat", {"geo", "lat"}),
    ("lon", {"geo", "lon"}),
    ("position", {"geo", "coord"}),
    ("name", {"loc", "name"}),
)


def is_hxl(row: Sequence[str]) -> bool:
    """Return whether the row holds Humanitarian Exchange Language (HXL) tags.

    These are tags such as #geo+lat, or the older #lat_deg.
    """
    tags = [cell for cell in row if cell]
    return len(tags) > 1 and all(
        re.fullmatch(r"#\s*[A-Za-z]\w*(\s*\+\s*\w+)*", tag) for tag in tags
    )


def find_columns(
    headings: Sequence[str],
    tags: Sequence[str],
    chosen: Mapping[str, str],
    roles: Sequence[str] = ROLES,
) -> dict[str, int]:
    """Return the column of each role that has one, and refuse a role that several could hold.

    `chosen` holds the heading that the user named for each role, or "" to ignore that role. It
    comes first, then the HXL `tags`, and then the usual headings of `roles`.
    """
    columns = {role: _named(headings, role, heading) for role, heading in chosen.items()}
    on_plane = chosen.get("x") or chosen.get("y")
    for role, column in _tagged(tags).items():
        if column not in columns.values() and not (on_plane and role in POSITION_ROLES):
            columns.setdefault(role, column)
    for role in roles:
        if role in columns or (role in ("lat", "lon") and on_plane):
            continue
        matches = [
            column for column in candidates(headings, role) if column not in columns.values()
        ]
        unused = role in ("x", "y", "zone", "position") and {"lat", "lon"} <= columns.keys()
        # Of several areas, take the smallest: its code comes last, and its level is the highest.
        if role == "code":
            matches = matches[-1:]
        if role == "name":
            matches.sort(key=lambda column: _level(headings[column]), reverse=True)
        if len(matches) > 1 and role not in ("name", "zone", "shape") and not unused:
            raise InputError(
                f"The columns {some_of(repr(headings[column]) for column in matches)} could each hold the "
                f"{role}. Rename the others, or choose one with " + column_option(role) + "."
            )
        if matches and not unused:
            columns[role] = matches[0]
    return {role: column for role, column in columns.items() if column >= 0}


def _level(heading: str) -> int:
    """Return the administrative level in a heading such as "admin2", or 0 if it has none."""
    key = _key(heading, False)
    return int(re.findall(r"\d|$", key)[0] or 0) if re.fullmatch(_ADMINISTRATIVE, key) else 0


def candidates(headings: Sequence[str], role: str) -> list[int]:
    """Return the columns that have the surest of the usual headings for `role`."""
    return matching(headings, _HEADINGS[role], coordinate=role in ("lat", "lon", "x", "y"))


def matching(
    headings: Sequence[str], patterns: Sequence[str], *, coordinate: bool = False
) -> list[int]:
    """Return the columns whose headings match the first of the patterns that any heading matches.

    With `coordinate`, a heading may also have words such as "decimal" or "WGS 84".
    """
    keys = [
        {
            _key(heading, False),
            _key(heading, coordinate),
            _key(_CAMEL.sub(" ", heading[:200]), coordinate),
        }
        for heading in headings
    ]
    for pattern in patterns:
        fits = re.compile(pattern).fullmatch
        if matches := [
            column for column, spellings in enumerate(keys) if any(map(fits, spellings))
        ]:
            return matches
    return []


def _named(headings: Sequence[str], role: str, heading: str) -> int:
    if role not in ROLES:
        raise InputError(
            option("columns") + f" has no role {role!r}. Choose from {', '.join(ROLES)}."
        )
    return column_named(headings, heading)


def column_named(headings: Sequence[str], heading: str) -> int:
    """Return the column that has this heading, or −1 for "", which is how a role is ignored."""
    if not heading:
        return -1
    for column, candidate in enumerate(headings):
        if folded(candidate) == folded(heading.strip()):
            return column
    raise InputError(
        f"There is no column {heading!r}."
        + (suggestion(heading, headings) or f" The columns are {some_of(map(repr, headings), 20)}.")
    )


def _tagged(tags: Sequence[str]) -> dict[str, int]:
    """Return the column of each role that an HXL tag names."""
    words = [set(re.findall(r"\w+", tag.lower())) for tag in tags]
    old = {"lat_deg": {"geo", "lat"}, "lon_deg": {"geo", "lon"}, "loc": {"loc", "name"}}
    columns: dict[str, int] = {}
    for tag_words in (words, [old.get("".join(tag), set()) for tag in words]):
        for role, needed in _HXL:
            for column, tag in enumerate(tag_words):
                if needed <= tag:
                    columns.setdefault(role, column)
    for tag in ({"population", "total"}, {"population"}):  # other attributes mark a part of it
        if tag in words:
            columns.setdefault("people", words.index(tag))
    return columns
