"""Turns pydantic's validation errors into sentences that name the field and say how to mend it."""

from collections.abc import Iterable
from typing import Any

from pydantic import ValidationError

from outrider.basics.errors import InputError
from outrider.basics.wording import suggestion


def explained(error: ValidationError, fields: Iterable[str]) -> InputError:
    """Return an `InputError` that words the first three faults.

    `fields` are the valid names, from which one is suggested for a misspelt field.
    """
    faults, known = error.errors(), list(fields)
    more = f" ({len(faults) - 3} more faults follow.)" if len(faults) > 3 else ""
    return InputError(" ".join(_sentence(fault, known) for fault in faults[:3]) + more)


def _sentence(fault: Any, known: list[str]) -> str:
    steps = fault["loc"]
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)[1:]
    if fault["type"] == "extra_forbidden":
        return f"The field {path} is unknown.{suggestion(str(steps[-1]), known) or ' Remove it.'}"
    if fault["type"] == "missing":
        return f"The field {path} is missing. Add it."
    what = "the length in " if steps[:1] == ("edges",) and steps[2:] == (2,) else ""
    value = fault["input"]
    shown = f"a {type(value).__name__}" if isinstance(value, dict | list) else f"{value!r:.60}"
    return f"Mend {what}{path}, which is {shown}: {fault['msg'].lower()}."
