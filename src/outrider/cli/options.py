"""Turns declared fields into the parameters of commands.

It also holds the parameters that several commands share and no other interface has.
"""

import inspect
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Argument, BadParameter, Option

from outrider.options.fields import Field, fields_of
from outrider.options.table import AIM, OPTIONS, PANELS, SOLVER, RegionOptions, SolverOptions

CommandFunction = Callable[..., None]

REGION = tuple(fields_of(RegionOptions))
SOLVING = tuple(fields_of(SolverOptions))
FLEET_SIZE = "trucks", "drones", "alpha"


def option(typed: str, text: str, *flags: str, panel: str | None = None) -> Any:
    """Return a Typer option with this help `text`, shown in this `panel` of `--help`.

    `typed` stands for what the user types after it, such as MIN, and is empty for a switch.
    """
    return Option(*flags, metavar=typed, help=text, rich_help_panel=panel)


File = Annotated[
    Path,
    Argument(help="The villages, as a table or a map file. Or an instance, TSPLIB or CVRPLIB."),
]
Json = Annotated[bool, option("", "Print one JSON document.", "--json")]
Policy = Annotated[
    str | None, option("NAME", "A policy, or module:Class. Default: adaptive.", panel=SOLVER)
]
Policies = Annotated[
    list[str] | None, option("NAME", "A policy, or module:Class; may be repeated.", "--policy")
]
Probability = Annotated[
    float | None, option("P", "To sample damage with. No policy is told it.", panel=AIM)
]
ReportFolder = Annotated[Path | None, option("FOLDER", "For report.html.", "--out")]


def with_options(*names: str) -> Callable[[CommandFunction], CommandFunction]:
    """Return a decorator that gives a command the options of these names.

    Those that the user sets reach the command as `**options`.
    """
    fields = [OPTIONS[name] for name in names]

    def decorate(command: CommandFunction) -> CommandFunction:
        @wraps(command)
        def run(**values: Any) -> None:
            given = given_values(fields, values)
            command(**{name: values[name] for name in values.keys() - names}, **given)

        written_out = [
            parameter.replace(kind=parameter.KEYWORD_ONLY)
            for parameter in inspect.signature(command).parameters.values()
            if parameter.kind is not parameter.VAR_KEYWORD
        ]
        declared = [_option_parameter(name) for name in names]
        return with_parameters(run, sorted([*declared, *written_out], key=_panel_number))

    return decorate


@cache  # several commands share most options, and all are built at each start
def _option_parameter(name: str) -> inspect.Parameter:
    return parameter_of(OPTIONS[name])


def with_parameters(
    command: CommandFunction, parameters: list[inspect.Parameter]
) -> CommandFunction:
    """Return the command, which Typer now takes to have these parameters."""
    command.__dict__["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def parameter_of(
    field: Field, *, required: bool = False, is_argument: bool = False
) -> inspect.Parameter:
    """Return the parameter from which Typer makes the field's option, or its argument."""
    assert field.command is not None
    text = field.filled_in(field.command.help)
    value_type = _typed_as(field)
    if is_argument:
        declared = Argument(help=text)
    else:
        declared = option(field.command.typed, text, _flags(field), panel=field.command.panel)
    default: object = inspect.Parameter.empty
    if field.is_switch:
        default = False
    elif not required:
        value_type, default = value_type | None, None
    annotation: Any = Annotated[value_type, declared]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(
        _parameter_name(field), keyword, default=default, annotation=annotation
    )


def given_values(fields: list[Field], values: dict[str, Any]) -> dict[str, Any]:
    """Return those of the fields that the user has set, as Python's functions take them."""
    given = {}
    for field in fields:
        value = values[_parameter_name(field)]
        if value is not (False if field.is_switch else None):
            given[field.name] = _parsed(field, value)
    return given


def _flags(field: Field) -> str:
    """Return the field's flag, and after a slash the one that turns it off, if it has one."""
    if field.plain_type is bool and not field.is_switch:
        return f"{field.flag}/--no-{field.flag.removeprefix('--')}"
    return field.flag


def _parameter_name(field: Field) -> str:
    return (field.command and field.command.argument) or field.name


def _typed_as(field: Field) -> Any:
    """Return the type that Typer reads. Choices stay text, so that our own messages refuse them."""
    if field.is_mapping:
        return list[str]
    return str if field.choices or _is_position(field) else field.plain_type


def _is_position(field: Field) -> bool:
    return bool(field.plain_type == tuple[float, float])


def _parsed(field: Field, value: Any) -> Any:
    if field.is_mapping:
        return _pairs(field, value)
    if not _is_position(field):
        return value
    from outrider.formats.cells import lat_lon

    try:
        return lat_lon(value)
    except ValueError as error:
        raise BadParameter(f"{field.flag} is {value!r}. {error}") from None


def _pairs(field: Field, texts: list[str]) -> dict[str, Any]:
    """Return the dictionary that the texts of a repeated KEY=VALUE option make."""
    assert field.command is not None
    _, value_type = get_args(field.plain_type)
    try:
        pairs = (text.split("=", 1) for text in texts)
        return {key.strip(): value_type(value) for key, value in pairs}
    except ValueError:
        wanted = f"{field.flag} {field.command.typed}"
        raise BadParameter(f"write {wanted}, not {' '.join(texts)}") from None


def _panel_number(parameter: inspect.Parameter) -> int:
    """Return where the parameter's panel belongs. Typer shows panels as it first meets them."""
    return (None, *PANELS).index(get_args(parameter.annotation)[1].rich_help_panel)
