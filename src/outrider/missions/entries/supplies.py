"""Checks the entries that add to a base's stock or to a village's need, and makes events of them."""

from collections.abc import Iterator

from outrider.basics.errors import InputError
from outrider.basics.numbers import no_later
from outrider.basics.wording import amount, some_of
from outrider.missions.entries import declarations as declared
from outrider.missions.entries.declaring import entry_of
from outrider.missions.entries.lookup import find_place, find_village
from outrider.missions.log import events as ev
from outrider.missions.log.events import Event
from outrider.missions.recording.recorder import Recorder
from outrider.options.table import option

_BASE = entry_of(declared.AddStock).fields["base"]


def add_stock(recorder: Recorder, minute: float, entered: declared.AddStock) -> Iterator[Event]:
    """Yield the arrival of aid at a base whose stock is counted."""
    known, situation = recorder.known, recorder.situation
    _check_amount(abs(entered.amount))
    if not known.stock:
        raise InputError(
            "This mission counts no stock, so no base runs out. To count it, start a mission with "
            + option("stock")
            + "."
        )
    choices = some_of(map(situation.name, known.stock), 20)
    if entered.base is not None:
        base = find_place(known, situation.regions.first, entered.base)
    elif len(known.stock) == 1:
        (base,) = known.stock
    else:
        raise InputError("Several bases have a stock. Give " + _BASE.mention() + f": {choices}.")
    if base not in known.stock:
        raise InputError(f"No stock is counted at {situation.name(base)}. Choose {choices}.")
    if not no_later(-entered.amount, known.stock[base]):
        held = amount(known.stock[base], situation.regions.first.aid_unit)
        raise InputError(f"{situation.name(base)} holds {held}. Write off no more than that.")
    yield ev.StockAdded(minute=minute, base=situation.name(base), amount=entered.amount)


def add_need(recorder: Recorder, minute: float, entered: declared.AddNeed) -> Iterator[Event]:
    """Yield the further need of a village that is served, or that waits for aid."""
    situation = recorder.situation
    village = find_village(recorder.known, situation.regions.first, entered.village)
    name, state = situation.name(village), situation.states[village]
    _check_amount(entered.amount)
    if state == "dropped":
        raise InputError(f"{name} was dropped. Add it again first.")
    if state not in ("served", "damaged"):
        raise InputError(
            f"No damage is known at {name}. Report it as damaged, with all that it needs."
        )
    yield ev.NeedAdded(minute=minute, village=name, amount=entered.amount)


def _check_amount(aid: float) -> None:
    if not 0 < aid < 1e14:
        raise InputError(
            f"The amount is {aid:g}. Give a number above 0. To take an entry back, undo it."
        )
