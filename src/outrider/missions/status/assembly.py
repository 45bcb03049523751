"""Makes the status of a situation, and brings a stored one up to the present minute."""

from collections.abc import Iterable
from dataclasses import replace

from outrider.basics.numbers import no_later
from outrider.basics.time_zones import name_of_zone
from outrider.basics.wording import some_of
from outrider.missions.dispatch.teams import teams_of
from outrider.missions.log.clock import Times
from outrider.missions.state.known import Known
from outrider.missions.state.road_knowledge import stretch_states
from outrider.missions.state.situation import Situation
from outrider.missions.status.alarms import Unanswered, alarms_of, standing_alarms
from outrider.missions.status.detours import change_in_words
from outrider.missions.status.orders import orders_of, with_lateness
from outrider.missions.status.outlook import Outlook
from outrider.missions.status.shifts import shift_alarms, to_wake, with_darkness
from outrider.missions.status.status import Status
from outrider.missions.status.stock import goes_without, stock_alarms
from outrider.missions.status.wording import order_in_words, pending_note
from outrider.region.region import Region


def status_of(situation: Situation, ahead: Outlook | None) -> Status:
    """Return the status of a situation whose outlook is `ahead`.

    The caller fills in the count of reports, the notes and the changed orders, and `as_of` adds all
    that depends on the clock.
    """
    known, presumed, teams = situation.known, situation.presumed, teams_of(situation)
    busy = any(team.operation().work_left for team in teams) or any(
        situation.track(name).unloading is not None
        or not {crew.sent_to, *known.checks}.isdisjoint(situation.track(name).stops)
        for name, crew in known.in_service.items()
    )
    without = goes_without(situation)
    return Status(
        reports=0,
        minute=situation.now,
        villages={situation.name(village): state for village, state in situation.states.items()},
        orders=orders_of(situation),
        finished=not busy and not situation.open - situation.cut_off,
        expected_finish=ahead and ahead.finish,
        promised_finish=presumed.promised_finish,
        cut_off=[situation.name(village) for village in sorted(situation.cut_off)],
        notes=[],
        changed=[],
        finish_range=ahead and [ahead.earliest, ahead.latest],
        promise_kept=presumed.promise_kept,
        alarms=[*standing_alarms(situation, teams), *stock_alarms(situation, without)],
        urgent=[
            situation.name(village)
            for village in dict.fromkeys(known.urgent)
            if village in situation.open
        ],
        roads=[change_in_words(situation, spot) for spot in known.roads],
        pace={str(activity): pace for activity, pace in presumed.pace.items()},
        stock=dict(situation.region.stock),
        goes_without=without,
        stretches={situation.name(n): state for n, state in stretch_states(known).items()},
    )


def as_of(
    status: Status, known: Known, region: Region, now: float, unanswered: Iterable[Unanswered] = ()
) -> Status:
    """Return a stored status as it is to be shown at the minute `now`.

    The orders stay as they were given. Their wording, what is overdue, the alarms and the expected
    finish follow the clock. The `unanswered` alarms are shown too, unless an order raises them anew.
    """
    clock, times = known.clock, Times(known.clock, region.problem, now)
    orders = []
    overdue: dict[str, float] = {}
    for order in status.orders:  # trucks come first, so a drone's carrier is in `overdue`
        if order.due is not None:
            order = replace(order, overdue=0.0 if no_later(now, order.due) else now - order.due)
        overdue[order.vehicle] = order.overdue
        if order.carrier is not None:
            order = with_lateness(order, overdue[order.carrier])
        order = with_darkness(order, known.clock, region.problem)
        orders.append(replace(order, text=order_in_words(order, status, times, region)))
    alarms = {
        (alarm.kind, alarm.subject): alarm
        for order in orders
        for alarm in (
            *alarms_of(order, times, known.crews[order.vehicle].late_until),
            *shift_alarms(order, times),
        )
    }
    for kept in unanswered:
        alarms.setdefault((kept.alarm.kind, kept.alarm.subject), kept.alarm)
    pending = [
        note
        for order in orders
        if order.vehicle in status.changed and (note := pending_note(order))
    ]
    if waking := to_wake(orders, known, now):
        pending.append(
            f"A shift begins for {some_of(waking, 20)}. Radio the orders, and hand out today's lists "
            "from the crews' files."
        )
    return replace(
        _with_finish_put_off(status, known, now),
        changed=list(dict.fromkeys([*status.changed, *waking])),
        orders=orders,
        alarms=sorted(
            [*alarms.values(), *status.alarms], key=lambda alarm: alarm.kind != "battery"
        ),
        notes=status.notes + pending,
        started=clock.moment(0).isoformat(timespec="seconds") if clock.running else None,
        timezone=name_of_zone(clock.zone),
        now=now,
        straight_lines=region.problem.straight_lines,
    )


def _with_finish_put_off(status: Status, known: Known, now: float) -> Status:
    """Return the status with its finish later by the time for which no work is known to go on.

    That is so while everybody is held, and once every report that is awaited is overdue.
    """
    dues = [order.due for order in status.orders if order.due is not None]
    paused = known.all_held and not status.finished
    if status.expected_finish is None or not (dues or paused):
        return status
    stalled = max([status.minute, *dues])
    if no_later(now, stalled):
        return status
    finish, *finish_range = (
        max(minute, stalled) + now - stalled
        for minute in (status.expected_finish, *(status.finish_range or ()))
    )
    return replace(status, expected_finish=finish, finish_range=finish_range)
