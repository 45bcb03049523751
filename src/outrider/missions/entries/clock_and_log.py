"""Checks the entries that set the clock, write a note or undo, and makes events of them."""

from collections.abc import Iterator

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.formats.cells import tidy
from outrider.missions.entries import declarations as declared
from outrider.missions.log import events as ev
from outrider.missions.log.clock import WATCHES_DIFFER
from outrider.missions.log.events import Event
from outrider.missions.recording.recorder import Recorder

_SLIP_SECONDS = 120  # for so long, a start of the clock can be taken back as a slip
_SEE_THE_LOG = (
    Message("`outrider mission log`", on_page="The log", field="number") + " lists the entries."
)


def note(recorder: Recorder, minute: float, entered: declared.Note) -> Iterator[Event]:
    """Yield the note, unless it is empty."""
    if not tidy(entered.text):
        raise InputError("The note is empty. Write something.")
    yield ev.Noted(minute=minute, text=tidy(entered.text))


def undo(recorder: Recorder, minute: float, entered: declared.Undo) -> Iterator[Event]:
    """Yield the undoing of an entry that still counts. A repeat stands for the entry it repeats."""
    log = recorder.log
    number = _latest_to_undo(recorder) if entered.number is None else entered.number
    if 0 < number < len(log):
        number = log[number].repeats or number
    counting = {event.number: event for event in ev.in_force(log)[1:]}
    if number not in counting:
        raise InputError(f"Entry {number} is no report or event that still counts. " + _SEE_THE_LOG)
    is_built_on = number not in ev.undoable_numbers(log)
    if is_built_on and counting[number].kind == "reopened":
        raise InputError("A truck may have passed there since. Report that road as closed instead.")
    if is_built_on or _has_run(recorder, counting[number]):
        raise InputError(
            f"The mission has run by the clock of entry {number}, and undoing that would move its "
            "times. If the clock is wrong, set the time, or give anew the time at which the crews set out."
        )
    yield ev.Undone(minute=minute, undoes=number)


def _latest_to_undo(recorder: Recorder) -> int:
    """Return the number of the latest entry that counts, other than the radioing of orders."""
    log = recorder.log
    counting = [event.number for event in ev.in_force(log)[1:] if event.kind != "radioed"]
    if not counting:
        raise InputError("There is nothing to undo. " + _SEE_THE_LOG)
    latest = next(event for event in reversed(log) if event.kind != "radioed")
    if latest.repeats in counting[:-1]:
        recorder.notes.append(
            f"The latest entry was only a repeat of entry {latest.repeats}, which still counts."
        )
    if log[-1].kind == "radioed":
        recorder.notes.append(
            f"Entry {log[-1].number} only says that orders were radioed. To take that back, give its number."
        )
    return counting[-1]


def _has_run(recorder: Recorder, event: Event) -> bool:
    """Return whether the event started the clock so long ago that crews may be overdue."""
    return event.kind == "clock started" and recorder.received - event.received > _SLIP_SECONDS


def start_clock(
    recorder: Recorder, _minute: float, entered: declared.StartClock
) -> Iterator[Event]:
    """Yield the event that makes now, or an earlier time of day, the mission's minute 0."""
    clock, typed = recorder.known.clock, entered.time
    now = clock.minute_at(recorder.received)
    if typed is None and any(crew.last for crew in recorder.known.crews.values()):
        raise InputError("Crews have reported already. Give the time at which they set out.")
    start = now if typed is None else clock.minute_of(typed, now)
    if start > now + WATCHES_DIFFER:
        raise InputError(
            f"{typed} has not come: it is {clock.moment(now):%H:%M}. Start the clock once the crews set out."
        )
    yield ev.ClockStarted(minute=max(0.0, now - start), origin=clock.origin + 60 * start)


def set_time(recorder: Recorder, _minute: float, entered: declared.SetTime) -> Iterator[Event]:
    """Yield the event that says by how much the laptop's clock is wrong."""
    clock = recorder.known.clock
    now = clock.minute_of(entered.time, recorder.known.minute)
    if now < -1 and clock.running:
        raise InputError(
            f"The mission began at {clock.moment(0):%d %b %H:%M}, after {entered.time}. "
            "If that is wrong, start the clock anew first."
        )
    offset = clock.origin + 60 * now - recorder.received
    yield ev.TimeSet(minute=max(0.0, now) if clock.running else 0.0, offset=offset)
