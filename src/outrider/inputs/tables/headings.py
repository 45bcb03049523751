"""The columns that several kinds of table share: a village's name, code, position and demand."""

import re

from outrider.inputs.tables.columns import Candidate, Column, any_of, first, key_of, last, with_unit
from outrider.inputs.tables.quantities import has_number
from outrider.inputs.tables.units import AID, is_unit

PLACE = "(village|settlement|place|town|locality|community|site|hamlet|ort|localita|aldea|pueblo)"
PLACE_ABROAD = any_of(
    "ortsname,dorf,localité,localidad,localidade,comunidad,comunidade,aldea,aldeia,pueblo,poblado,"
    "frazione,nom du village,nom de la localité,nombre de la comunidad,nombre de la localidad,köy,"
    "köy adı,mahalle,desa,nama desa,barangay,kijiji,القرية,قرية,اسم القرية,روستا,село,"
    "населённый пункт,населений пункт,χωριό,गाउँ,गांव,গ্রাম,地名,村名"
)
NAME_ABROAD = any_of(
    "nom,nombre,nome,ad,adı,isim,nama,jina,nazwa,naam,الاسم,اسم,نام,название,наименование,назва,"
    "όνομα,नाम,নাম,名称,名前,이름,ชื่อ,tên"
)
# What may follow a heading of an amount: its unit, or the kind of aid.
OF_AID = r"(?! (units?|uom|date|time|type|status|by|to|at|on)\b)( \w+){0,5}"
STATUS_ABROAD = any_of("état,statut,estado,stato,zustand,durum,kondisi,الحالة,статус,состояние")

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


def _of_the_smallest_area(candidates: list[Candidate]) -> list[Candidate]:
    """Of several names, take the first of the highest administrative level, such as "admin4"."""

    def level(candidate: Candidate) -> int:
        key = key_of(candidate.heading)
        return int(re.findall(r"\d|$", key)[0] or 0) if re.fullmatch(_ADMINISTRATIVE, key) else 0

    return first(sorted(candidates, key=level, reverse=True))


NAME = Column(
    "name",
    (
        f"(({_SITE}) ?)?name|name of (the )?({_SITE})",
        "village|settlement|place|town|locality|community|site|nom|nombre|nome|ort|localita|koy",
        f"{PLACE_ABROAD}|{NAME_ABROAD}",
        f"(({_SITE}) ?)?name ?[a-z]{{2,3}}|({_SITE}) (en|fr|es|ar)|nam",
        rf"(?!({_ADMINISTRATIVE}|{_NOT_PLACE_NAMES})$)(\w+ name|name \w+|location|city|market|facility|label|title)",
        r"(?!.* (to|from|of|in|per|is|the) )(?!is )(\w+ )+(village|settlement|locality|community)( name)?",
        f"(?!.*code)({_ADMINISTRATIVE})",
        "id|node|code|pcode|p code",
    ),
    "#loc+name+* #loc",
    of_several=_of_the_smallest_area,
)
# Of the codes of several areas, that of the smallest comes last.
CODE = Column(
    "code",
    (rf"(({PLACE}|loc|location) )?(p ?)?code", f"{PLACE} id", r"adm(in)? ?\d p ?code"),
    "#loc+code+*",
    of_several=last,
)
DEMAND = Column(
    "demand",
    (
        "(demands?|bedarf|demande|demanda|domanda|fabbisogno)" + OF_AID,
        "aid needed" + OF_AID,
        "(total|estimated) (demand|need)" + OF_AID,
    ),
    measure=AID,
    adds_up=True,
    vague=rf"((amount|quantity) )?(needs?|needed|required|requirements?|besoins?|necesidad(es)?){OF_AID}",
    holds=has_number,
    unlike=r"\b(met|covered|satisfied)\b",
)
STOCK = Column(
    "stock",
    (
        with_unit(
            "((base|depot|opening|available) )?(stocks?|inventory)( (on hand|at base|available))?|"
            + any_of("bestand,lagerbestand,existencias,scorte,estoque,stok,запас"),
            AID,
        ),
    ),
    measure=AID,
)
UNIT = Column(
    "unit",
    (
        r"(demand|capacity|payload|load|weight|aid|amount|quantity) units?|units? of measure(ment)?|uom",
    ),
    # A unit may also be a vehicle, an agency or a district.
    vague="units?|" + any_of("unité,unidad,unidade,unità,einheit,birim,satuan,الوحدة,единица"),
    holds=lambda cell: is_unit(cell) or re.fullmatch(r"[a-z ]+s|.*\d ?(?i:kg|l|lbs?)\b.*", cell),
)

_LON = "(lon|long|lng|longitude)"
LAT = Column(
    "latitude",
    (
        "lat|latitude|latitud|latitudine|breite|breitengrad|enlem|y lat|lat y|"
        + any_of(
            "lintang,latitudo,szerokość,breedtegraad,خط العرض,دائرة العرض,عرض جغرافیایی,широта,"
            "γεωγραφικό πλάτος,अक्षांश,অক্ষাংশ,纬度,緯度,위도,ละติจูด,vĩ độ"
        ),
        "(start|from) lat(itude)?|lat(itude)? ?(start|from|1)",
        rf"(?!{_LON} ).+ lat(itude)?",
    ),
    "#geo+lat+* #lat_deg",
    is_coordinate=True,
    unless=("y",),
)
LON = Column(
    "longitude",
    (
        f"{_LON}|longitud|longitudine|lange|langengrad|boylam|x lon|lon x|"
        + any_of(
            "bujur,longitudo,długość,lengtegraad,خط الطول,طول جغرافیایی,долгота,довгота,"
            "γεωγραφικό μήκος,देशान्तर,देशांतर,দ্রাঘিমাংশ,经度,經度,経度,경도,ลองจิจูด,kinh độ"
        ),
        f"(start|from) {_LON}|{_LON} ?(start|from|1)",
        r"(?!lat(itude)? ).+ (lon|lng|longitude)",
    ),
    "#geo+lon+* #lon_deg",
    is_coordinate=True,
    unless=("x",),
)
_IN_DEGREES = ("lat", "lon")
POSITION = Column(
    "position",
    (
        f"lat(itude)? ?{_LON}|coordinates|coords|gps",
        rf"(\w+ )?geo ?point|gps (location|coordinates?|point|position)|{_LON} ?lat|"
        + any_of(
            "coordonnées,coordenadas,koordinaten,koordinat,الإحداثيات,координаты,координати,坐标"
        ),
    ),
    "#geo+coord+*",
    unless=_IN_DEGREES,
)
GEOMETRY = {
    "lat": LAT,
    "lon": LON,
    "end_lat": Column("end's latitude", ("(end|to) lat(itude)?|lat(itude)? ?(end|to|2)",)),
    "end_lon": Column("end's longitude", (f"(end|to) {_LON}|{_LON} ?(end|to|2)",)),
    "x": Column(
        "x",
        ("x|easting|point x|xcoord|este|rechtswert|ostwert|utm ?(x|easting)|(x|easting) utm",),
        is_coordinate=True,
        unless=_IN_DEGREES,
    ),
    "y": Column(
        "y",
        ("y|northing|point y|ycoord|norte|hochwert|nordwert|utm ?(y|northing)|(y|northing) utm",),
        is_coordinate=True,
        unless=_IN_DEGREES,
    ),
    "zone": Column(
        "UTM zone",
        ("utm ?zone|zon[ea] utm|huso|fuso", "zone|zona"),
        unless=_IN_DEGREES,
        of_several=first,
    ),
    "position": POSITION,
    "shape": Column(
        "shape", (r"(\w+ )?(wkt( geom)?|geom(etry)?|geo ?(trace|shape))",), of_several=first
    ),
}
"""The columns that say where a row lies."""
