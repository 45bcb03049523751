"""Lists the public names, options and routes, one to a line.

Renew the frozen list with `python -m tests.support.surface`.
"""

import inspect
from pathlib import Path

import typer

import outrider
from outrider.cli import app
from outrider.options.table import Keywords
from outrider.theory import adversaries, extremes
from outrider.web.app import make_app
from tests.support.paths import DATA


def _parameters(name, function):
    yield name
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "by keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"at {position}"
        needed = "required" if parameter.default is parameter.empty else "optional"
        if parameter.name != "self" and parameter.kind not in (
            parameter.VAR_KEYWORD,
            parameter.VAR_POSITIONAL,
        ):
            yield f"{name}({parameter.name}) {place}, {needed}"


def _python(name, value):
    if inspect.isfunction(value) or inspect.ismethod(value):
        yield from _parameters(name, value)
    elif inspect.isclass(value) and not issubclass(value, BaseException):
        yield from _parameters(name, value)
        ours = [base for base in value.__mro__ if base.__module__.startswith("outrider")]
        for member in {member for base in (value, *ours) for member in vars(base)}:
            if not member.startswith("_"):
                yield from _python(f"{name}.{member}", getattr(value, member))
    else:
        yield name


def _commands(name, command):
    yield name
    for parameter in command.params:
        yield from (
            f"{name} {flag}"
            for flag in parameter.opts + parameter.secondary_opts
            if flag.startswith("--")
        )
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {word}", subcommand)


def surface():
    for module in (outrider, adversaries, extremes):
        for name in module.__all__:
            yield from _python(f"{module.__name__}.{name}", getattr(module, name))
    yield from (f"**options {name}" for name in Keywords.__optional_keys__)
    yield from _commands("$ outrider", typer.main.get_command(app))
    api = make_app(Path("absent.db"), "127.0.0.1", None).openapi()
    yield from (
        f"{method.upper()} {path}" for path, methods in api["paths"].items() for method in methods
    )
    for body, schema in api["components"]["schemas"].items():
        if body.endswith(("Body", "Form")):
            yield from (f"HTTP {body}.{field}" for field in schema["properties"])


if __name__ == "__main__":
    (DATA / "surface.txt").write_text("".join(f"{line}\n" for line in sorted(set(surface()))))
