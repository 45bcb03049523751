"""Describes the console's forms to its templates and scripts, from the declared fields."""

from pathlib import Path
from typing import Any

from outrider.missions.entries.declarations import ENTRIES
from outrider.missions.entries.declaring import Entry
from outrider.options.fields import Field, Page
from outrider.options.roles import BARRING_LABELS, LAYER_LABELS, LAYERS_ON_THE_PAGE
from outrider.options.table import FILES_SECTION, OPTIONS, ROADS_SECTION, UNUSUAL_SECTION

_CONTROLS = {Path: "file", bool: "checkbox", int: "number", float: "number", str: "text"}
_VILLAGES_HINT = "A spreadsheet with names and positions, or a map file. Zip a Shapefile"


def layer_field(role: str) -> Field:
    """Return the field that chooses the layer of one file, such as `roads_layer`."""
    page = Page(LAYER_LABELS[role], UNUSUAL_SECTION)
    return Field(role.replace("-", "_") + "_layer", str, page=page)


BARRING_FIELDS = {
    road_class: Field(f"bar_{road_class}", bool, page=Page(label, ROADS_SECTION))
    for road_class, label in BARRING_LABELS.items()
}
"""The checkbox that keeps trucks off each class of road."""

SET_UP_FIELDS = {
    field.name: field
    for field in (
        Field("villages", Path, page=Page("Villages", FILES_SECTION, _VILLAGES_HINT)),
        *map(layer_field, LAYERS_ON_THE_PAGE),
        *OPTIONS.values(),
        *BARRING_FIELDS.values(),
    )
}
"""Every field of the set-up form, by name.

Beside the options, these are the villages' file and the fields that fill `layers` and
`road_speeds`, since a form cannot send a dictionary.
"""

IMPORT_FIELDS = (
    Field("name_column", str, page=Page("Column of villages")),
    Field("status_column", str, page=Page("Column of reports")),
    *(field for field in ENTRIES["import_reports"].fields.values() if field.page),
)
"""The fields of the form that imports reports, beside its file."""


def section(title: str) -> list[dict[str, Any]]:
    """Return the inputs of one section of the set-up form."""
    fields = SET_UP_FIELDS.values()
    return [_input(field) for field in fields if field.page and field.page.section == title]


def entry_forms() -> dict[str, Any]:
    """Return what the page's scripts need to show each entry, and the form that imports reports."""
    return {
        "entries": {method: _entry_form(entry) for method, entry in ENTRIES.items()},
        "import": [_input(field) for field in IMPORT_FIELDS],
    }


def _entry_form(entry: Entry) -> dict[str, Any]:
    if entry.form is None:
        return {"words": entry.words}
    fields = {
        name: _input(field) | {"required": entry.is_required(name)}
        for name, field in entry.fields.items()
        if field.page
    }
    has_preview = "preview" in entry.fields
    return entry.form._asdict() | {"words": entry.words, "fields": fields, "preview": has_preview}


def _input(field: Field) -> dict[str, Any]:
    page = field.page
    assert page is not None
    choices = page.choices or {word: word for word in field.choices}
    return {
        "name": field.name,
        "label": page.label,
        "control": page.control or ("choice" if choices else _CONTROLS[field.plain_type]),
        "hint": field.filled_in(page.hint),
        "prefilled": page.prefilled,
        "choices": choices,
    }
