"""Prints a mission's status and its log."""

from typing import TYPE_CHECKING

from outrider.cli.output import print_json, print_table, say

if TYPE_CHECKING:
    from outrider import Mission, Status

_STOPS_SHOWN = 3


def print_status(mission: "Mission", status: "Status", json: bool) -> None:
    from dataclasses import replace

    from outrider.missions import wording
    from outrider.missions.mission import journal_of
    from outrider.model.wording import counted

    if json:
        return print_json(status.to_dict())
    with journal_of(mission).present() as present:
        times = replace(present.times, now=status.now)
    when = f"At {times(status.now)}" + f" ({status.timezone})" * times.of_day
    when = when if status.started else "Waiting for start-clock"
    say(f"{when}, after {counted(status.reports, 'report')}: {wording.counts_in_words(status)}.")
    for alarm in status.alarms:
        say(f"ALARM: {alarm.text}")
    rows = [
        (
            order.vehicle,
            "radio" * (order.vehicle in status.changed),
            order.text,
            wording.due_in_words(order, times),
            ", ".join(order.stops[:_STOPS_SHOWN]) + ", …" * (len(order.stops) > _STOPS_SHOWN),
        )
        for order in status.orders
    ]
    print_table(["vehicle", "", "order", ">due", "then"], rows)
    cut_off = f"Cut off by closed roads: {', '.join(status.cut_off)}." * bool(status.cut_off)
    for line in filter(
        None, (*wording.other_notes(status), cut_off, wording.pace_in_words(status))
    ):
        say(line)
    return say(wording.outlook_in_words(status, times))


def print_log(mission: "Mission", json: bool) -> None:
    from outrider.missions.mission import journal_of
    from outrider.missions.wording import log_lines

    if json:
        return print_json({"entries": mission.log()})
    with journal_of(mission).present() as present:
        lines = log_lines(present.log, present.situation.known, present.times)
    rows = [(line.number, line.time, line.text + " (undone)" * line.undone) for line in lines]
    return print_table([">entry", ">time", "what"], rows)
