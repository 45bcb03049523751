"""The models of request bodies, made from the declarations of options and entries."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

from fastapi import UploadFile
from pydantic import BaseModel, ConfigDict, create_model

from outrider.missions.entries.declarations import ENTRIES
from outrider.missions.entries.declaring import Entry
from outrider.options.fields import Field
from outrider.options.roles import LAYERS_ON_THE_PAGE
from outrider.options.table import OPTIONS
from outrider.region.options import Options, checked_options
from outrider.web.forms import IMPORT_FIELDS, layer_field

Model = TypeVar("Model", bound=BaseModel)

_ABOUT_READING = "crs", "sheet", "encoding", "skip_bad_rows", "keep_outliers"


class Body(BaseModel):
    """The base of every request's body. A field that it does not know is refused."""

    model_config = ConfigDict(extra="forbid")


def _definition(field: Field, *, required: bool = False) -> Any:
    """Return the type and the default of a field, as pydantic takes them."""
    sent_as = UploadFile if field.plain_type is Path else field.plain_type
    if required:
        return sent_as, ...
    default = field.if_not_given
    return (sent_as | None, None) if default is None else (sent_as, default)


def with_fields(fields: Iterable[Field]) -> Callable[[type[Model]], type[Model]]:
    """Return a decorator that adds these declared fields to a model, all of them optional."""

    def decorate(model: type[Model]) -> type[Model]:
        definitions = {field.name: _definition(field) for field in fields}
        return cast(type[Model], create_model(model.__name__, __base__=model, **definitions))

    return decorate


def _body_of(entry: Entry) -> type[Body]:
    definitions = {
        name: _definition(field, required=entry.is_required(name))
        for name, field in entry.fields.items()
    }
    return cast(type[Body], create_model(entry.body, __base__=Body, **definitions))


def _takes_a_file(entry: Entry) -> bool:
    return any(field.plain_type is Path for field in entry.fields.values())


ENTRY_BODIES = {
    method: _body_of(entry) for method, entry in ENTRIES.items() if not _takes_a_file(entry)
}
"""The JSON body of each entry, by the mission's method. An entry with a file needs a form."""


class StartBody(Body):
    """Which `draft` to start, by default the latest. With `wait`, the clock does not run yet."""

    wait: bool = False
    draft: str | None = None


@with_fields(IMPORT_FIELDS)
class ImportForm(Body):
    """A table of reports to import."""

    reports: UploadFile

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords for `Mission.import_reports`."""
        declared = ENTRIES["import_reports"].fields
        given = {name: value for name, value in self if name in declared}
        return given | {"columns": _by_role(self, "_column")}


@with_fields([layer_field("villages"), *(OPTIONS[name] for name in _ABOUT_READING)])
class VillagesForm(Body):
    """A file of villages, and how to read it."""

    villages: UploadFile
    name_column: str | None = None
    lat_column: str | None = None
    lon_column: str | None = None

    @property
    def columns(self) -> dict[str, str]:
        """The heading that was chosen for each role."""
        # A mission learns of damage from reports, so a column about it cannot be in the way.
        return _by_role(self, "_column") | {"damaged": ""}

    @property
    def reading(self) -> Options:
        """The options for reading the villages alone."""
        given = {name: value for name, value in self if name in VillagesForm.model_fields}
        return checked_options(given | {"columns": self.columns, "layers": _layers(given.items())})


@with_fields(
    [
        *map(layer_field, LAYERS_ON_THE_PAGE),
        *(field for field in OPTIONS.values() if field.values.over_http),
    ]
)
class PlanForm(VillagesForm):
    """The files and the options from which a mission is planned."""

    @property
    def uploads(self) -> dict[str, UploadFile | None]:
        """The files, by the name of their field."""
        files = [name for name, value in self if _is_file_option(name)]
        return {name: getattr(self, name) for name in ("villages", *files)}

    @property
    def options(self) -> dict[str, Any]:
        """The keywords for `draft_mission`, other than the files."""
        given = {name: value for name, value in self if name in OPTIONS}
        plain = {name: value for name, value in given.items() if not _is_file_option(name)}
        return plain | {"columns": self.columns, "layers": _layers(self)}


def _is_file_option(name: str) -> bool:
    return name in OPTIONS and OPTIONS[name].plain_type is Path


def _by_role(values: Iterable[tuple[str, Any]], ending: str) -> dict[str, str]:
    """Return the values that were given in fields such as `name_column`, by their role."""
    return {
        name.removesuffix(ending): value
        for name, value in values
        if name.endswith(ending) and value
    }


def _layers(values: Iterable[tuple[str, Any]]) -> dict[str, str]:
    """Return the layer that was chosen for each file, from fields such as `roads_layer`."""
    return {role.replace("_", "-"): name for role, name in _by_role(values, "_layer").items()}
