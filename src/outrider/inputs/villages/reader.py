"""Reads villages from features: where each lies, and what its attributes say."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.longitudes import around
from outrider.basics.wording import some_of
from outrider.formats import cells
from outrider.formats.attributes import unpacked
from outrider.formats.features import Feature, Layer, Part
from outrider.formats.files import warn
from outrider.formats.osm_extract import Selection
from outrider.formats.projection import GIVE_CRS, all_points
from outrider.inputs.layers import Role
from outrider.inputs.tables.columns import POSITION_ROLES, find_columns
from outrider.inputs.tables.quantities import amount, decimal_mark, people
from outrider.inputs.tables.records import Record
from outrider.inputs.villages.sites import BadRow, Site, SiteList, Skipped
from outrider.model.travel.network import check_size, great_circle_km
from outrider.options.roles import column_option
from outrider.options.table import option

_PLACES = {"place": ("city", "town", "village", "hamlet", "isolated_dwelling")}
VILLAGES = Role(
    "villages",
    kinds=(("point",), ("area",)),
    layer_names="place|settle|village",
    osm=Selection(nodes=_PLACES, ways=_PLACES, relations=_PLACES),
)

_PACKED = ("name", "population")  # what is taken from OpenStreetMap's tags, or from a description
_SAME_VILLAGE_KM = 5.0


class _DecimalMarks(NamedTuple):
    """The decimal mark of each role's numbers, where the table shows one."""

    demand: str | None
    people: str | None


def sites_of(
    path: Path, layer: Layer, chosen: Mapping[str, str], unneeded: Sequence[str]
) -> SiteList:
    """Return the places in the layer, with what their attributes say.

    `chosen` holds the heading that the user named for each role. The `unneeded` roles are those that
    the plan does not need. Unless the user chose it, such a column is left out with a warning if it
    cannot be read.
    """
    if layer.format == "osm":
        layer = replace(layer, features=_without_repeated_outlines(layer.features))
        chosen = {role: heading for role, heading in chosen.items() if role == "people"}
    if layer.coordinates == "plane":
        _warn_of_a_map_taken_for_a_plane(path, layer)
    chosen = {
        role: heading for role, heading in chosen.items() if role not in (*POSITION_ROLES, "zone")
    }
    optional = [role for role in unneeded if role not in chosen]

    def read(*, leaving_out: Iterable[str] = ()) -> SiteList:
        return _sites(
            layer, {**chosen, **dict.fromkeys((*leaving_out, *POSITION_ROLES, "zone"), "")}
        )

    def fault_in(role: str, needed: SiteList) -> str | None:
        try:
            with_it = read(leaving_out=set(optional) - {role})
        except InputError as error:
            return error.message
        others = {row.fault for row in needed.bad_rows}
        return next((row.fault for row in with_it.bad_rows if row.fault not in others), None)

    listed = None
    with suppress(InputError):
        listed = read()
    if listed is None or listed.bad_rows:
        needed = read(leaving_out=optional)  # raises if the fault is in a heading that is needed
        faults = {role: fault for role in optional if (fault := fault_in(role, needed))}
        for role, fault in faults.items():
            warn(path, f"The {'demands' if role == 'demand' else role} are ignored. " + fault)
        listed = read(leaving_out=faults)
    if listed.unread and not any(site.name for site in listed.sites) and "name" not in chosen:
        warn(
            path,
            f"The places are numbered, since none of {some_of(map(repr, listed.unread))} is known "
            "as a name. Give " + column_option("name") + ".",
        )
    return listed


def _sites(layer: Layer, chosen: Mapping[str, str]) -> SiteList:
    tables = [_attributes(feature, layer) for feature in layer.features]
    spellings = {key.casefold().strip(): key for table in reversed(tables) for key in table}
    keys = list(dict.fromkeys(key.casefold().strip() for table in tables for key in table))[:1000]
    if not tables:
        return SiteList([])
    headings = [spellings[key] for key in keys]
    columns = find_columns(
        headings, [layer.hxl_tags.get(heading, "") for heading in headings], chosen
    )
    found = []
    for feature, table in zip(layer.features, tables, strict=True):
        by_key = {key.casefold().strip(): value for key, value in table.items()}
        found.append(
            Record(feature.where, [cells.tidy(by_key.get(key)) for key in keys], headings, columns)
        )
    # A file that states its decimal mark counts as one more example of a number.
    shown = [f"0{layer.decimal_mark}5"] if layer.decimal_mark else []
    marks = _DecimalMarks(
        decimal_mark([record.text("demand") for record in found], shown),
        decimal_mark(record.text("people") for record in found),
    )
    listed = SiteList([], layer.coordinates == "degrees")
    listed.unread = [
        heading
        for column, heading in enumerate(headings)
        if heading and column not in columns.values()
    ]
    spots = [_spots(feature) for feature in layer.features]
    placeholders = listed.geographic and _has_placeholders(
        [spot for feature_spots in spots for spot in feature_spots]
    )
    for feature, record, feature_spots in zip(layer.features, found, spots, strict=True):
        name = record.text("name") or record.where
        unplaced = layer.coordinates == "none"
        if feature.fault:
            listed.bad_rows.append(BadRow(name, feature.fault, not listed.sites))
        elif unplaced or (feature_spots and not (placeholders and feature_spots == [(0, 0)])):
            try:
                site = _site(record, marks)
            except InputError as error:
                listed.bad_rows.append(BadRow(name, error.message, not listed.sites))
            else:
                listed.sites += [site._replace(x=x, y=y) for x, y in feature_spots] or [site]
        else:
            if feature_spots:
                fault = "has 0, 0 for"
            elif feature.parts:
                fault = "is a line, with no single"
            else:
                fault = "has no"
            listed.skipped.append(Skipped(name, f"{record.where} {fault} coordinates"))
            if not listed.sites and (record.text("name") or "name" not in columns):
                listed.skipped_before_first.append(listed.skipped[-1])
        check_size(len(listed.sites))
    return listed


def _attributes(feature: Feature, layer: Layer) -> dict[str, Any]:
    packed = {
        key: value for key, value in unpacked(feature.properties).items() if key.lower() in _PACKED
    }
    if layer.format == "osm":
        return {"name": feature.properties.get("name:en"), "population": None} | packed
    return dict(feature.properties) | packed


def _spots(feature: Feature) -> list[tuple[float, float]]:
    """Return each of the feature's points, or else one inside its largest area. Lines give none."""
    spots = [part.rings[0][0] for part in feature.parts if part.kind == "point"]
    if not spots and (areas := [part for part in feature.parts if part.kind == "area"]):
        spots = [max(map(_middle, areas), key=lambda sized: sized[0])[1]]
    return [(float(x), float(y)) for x, y in spots]


def _middle(area: Part) -> tuple[float, Any]:
    """Return the area's size, and its centroid, or a point inside it if the centroid is outside."""
    import shapely

    outline, *holes = (around(ring, area.rings[0][0, 0]) for ring in area.rings)
    if len(outline) < 3:
        return 0.0, outline[0]
    shape = shapely.make_valid(shapely.Polygon(outline, [hole for hole in holes if len(hole) > 3]))
    middle = shape.centroid if shape.covers(shape.centroid) else shape.representative_point()
    return shape.area, around(shapely.get_coordinates(middle))[0].round(9)


def _without_repeated_outlines(features: list[Feature]) -> list[Feature]:
    """Return the features, nodes first, without outlines that repeat a nearby village's name.

    OpenStreetMap often has a village both as a node and as an outline.
    """
    seen: dict[object, list[tuple[float, float]]] = {}
    kept = []
    for feature in sorted(features, key=lambda feature: not feature.where.startswith("node")):
        name = feature.properties.get("name")
        corners = [part.rings[0] for part in feature.parts]
        if name and corners and not feature.where.startswith("node") and name in seen:
            lon, lat = np.vstack(corners).T
            across = great_circle_km(lat[0], lon[0], lat, lon).max()
            away = min(
                (great_circle_km(y, x, lat, lon).min() for x, y in seen[name]), default=np.inf
            )
            if away <= max(_SAME_VILLAGE_KM, across / 2):
                continue
        seen.setdefault(name, []).extend(_spots(feature))
        kept.append(feature)
    return kept


def _has_placeholders(spots: list[tuple[float, float]]) -> bool:
    """Return whether 0, 0 stands for a missing position, as all other places are far from it."""
    real = [abs(x) + abs(y) for x, y in spots if x or y]
    return len(real) > 1 and min(real) > 10


def _warn_of_a_map_taken_for_a_plane(path: Path, layer: Layer) -> None:
    if len(points := all_points(layer)) < 2:
        return
    nearest, extent = np.abs(points).min(axis=0).max(), np.ptp(points, axis=0).max()
    if nearest > max(10_000, extent):
        warn(
            path,
            "Its x and y look like projected metres, but are read as units of time. " + GIVE_CRS,
        )
    elif nearest > 3 * extent and (np.abs(points) <= (180, 90)).all() and (points % 1).any():
        warn(
            path,
            "Its x and y are read as units of time. If they are degrees, give "
            + option("crs")
            + " 4326.",
        )


def _site(record: Record, marks: _DecimalMarks) -> Site:
    return Site(
        record.text("name"),
        record.where,
        None,
        None,
        record.value("damaged", cells.flag),
        record.value("probability", cells.probability),
        record.value("service", lambda text: cells.minutes(text, record.heading("service"))),
        bool(record.value("truck_only", cells.flag)),
        record.value("demand", lambda text: amount(text, record.heading("demand"), marks.demand)),
        people=record.value(
            "people", lambda text: people(text, record.heading("people"), marks.people)
        ),
        code=record.text("code"),
    )
