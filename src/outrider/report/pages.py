"""Renders templates, with every script and style inside the page so that it needs no network."""

import re
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from outrider.basics.wording import amount
from outrider.model.wording import MEASURE_NAMES, clock, how_waits_count, run_name


def render(template: str, **values: Any) -> str:
    """Return a Jinja template, named by its path in the package, filled in with `values`."""
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("outrider", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "asset": _asset,
        "leaflet": _leaflet,
        "amount": amount,
        "css_text": _css_text,
        "clock": clock,
        "run_name": run_name,
        "measure_names": MEASURE_NAMES,
        "how_waits_count": how_waits_count,
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _asset(name: str) -> Markup:
    return Markup(files("outrider").joinpath(name).read_text(encoding="utf-8"))


def _css_text(text: str) -> str:
    """Return the text for a string in a style sheet, where HTML's escapes do not apply."""
    return re.sub(r"[^\w ]", lambda sign: f"\\{ord(sign[0]):06x} ", text)


def _leaflet(name: str, package: str = "leaflet") -> Markup:
    """Return a script or a style of Leaflet's, without its links to source maps and images."""
    text = files(f"xstatic.pkg.{package}").joinpath("data", name).read_text(encoding="utf-8")
    return Markup(re.sub(r"//# sourceMappingURL=\S*|url\(images/[^)]*\)", "", text))
