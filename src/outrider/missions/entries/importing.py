"""Matches the rows of a table to the mission's villages. What cannot be matched is named."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.wording import counted
from outrider.formats.cells import folded
from outrider.formats.files import about, warn
from outrider.inputs.report_table import ReportTable, TableRow, read_reports
from outrider.inputs.tables.quantities import Amount
from outrider.missions.entries import declarations as declared
from outrider.missions.entries.lookup import candidates, find_place, find_vehicle
from outrider.missions.log import events as ev
from outrider.missions.log.clock import WATCHES_DIFFER
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.known import Known
from outrider.missions.state.new_places import distances
from outrider.region.region import Region

_NEAR_KM = 2.0
_CLEARLY_NEARER = 2.0  # than the next village
_MISSPELT = 0.8  # as difflib measures likeness
_MOST_LISTED = 20


def import_reports(
    recorder: Recorder, minute: float, entered: declared.ImportReports
) -> Iterator[ev.Event]:
    """Yield one event with all of the table's new reports, or nothing if it has none."""
    path = Path(entered.path)
    with about(entered.path):
        table = read_reports(path, entered.columns or {}, entered.encoding, entered.sheet)
    importer = Importer(recorder.known, recorder.situation.without_road_changes, minute)
    reports, notes = importer.reports(path, table, recorder.log)
    recorder.notes += notes
    if reports:
        yield ev.Imported(minute=minute, file=path.name, reports=reports)


@dataclass
class Importer:
    known: Known
    region: Region  # with the villages that were added
    now: float

    def reports(
        self, path: Path, table: ReportTable, log: list[ev.Event]
    ) -> tuple[tuple[ev.Report, ...], list[str]]:
        """Those that the mission does not have yet, and what the coordinator should know."""
        had = {own.row for event in ev.in_force(log) for own in ev.reports_in(event)}
        reports, faults, doubts, old = [], list(table.left_out), list[str](), 0
        for row in table.rows:
            if row.key in had:
                old += 1
                continue
            try:
                reports.append(self._report(row, doubts))
                had.add(row.key)
            except InputError as error:
                faults.append(f"In {row.where}: " + error.message)
        counts = {"known already": old, "blank or rejected": table.silent, "left out": len(faults)}
        others = "".join(f", {number} {what}" for what, number in counts.items() if number)
        listed = ["Left out: " + fault for fault in faults] + doubts
        for line in listed[_MOST_LISTED:]:
            warn(path, line)
        more = [f"Warnings name {counted(len(listed) - _MOST_LISTED, 'more row')}."] * (
            len(listed) > _MOST_LISTED
        )
        return tuple(reports), [
            f"{path.name}: {counted(len(reports), 'new report')}{others}.",
            # A form's group may show that the question was about something else than the village.
            *[f"The status is read from {table.status_heading!r}."]
            * bool({"/", "-"} & set(table.status_heading)),
            *listed[:_MOST_LISTED],
            *more,
        ]

    def _report(self, row: TableRow, doubts: list[str]) -> ev.Report:
        known, village = self.known, self._village(row, doubts)
        name = known.places[village].id
        if not known.is_village(village):
            raise InputError(f"{name!r} is a depot.")
        minute, vehicle = self._minute(row, doubts), None
        if row.vehicle:
            vehicle = find_vehicle(known, row.vehicle)
            if row.status == "delivered" and known.crews[vehicle].kind == "drone":
                raise InputError(f"{vehicle} brings no aid.")
        # Only a row that says when a vehicle was there may move it.
        moves = minute is not None and minute > 0
        return ev.Report(
            minute=self.now if minute is None else minute,
            village=name,
            status=row.status,
            vehicle=vehicle if moves else None,
            demand=self._aid(row.demand),
            amount=self._aid(row.amount) if row.status == "delivered" else None,
            row=row.key,
        )

    def _aid(self, given: Amount | None) -> float | None:
        try:
            return None if given is None else given.in_unit(self.region.aid_unit)
        except ValueError as error:
            raise InputError(str(error)) from None

    def _minute(self, row: TableRow, doubts: list[str]) -> float | None:
        clock = self.known.clock
        if not row.time or not self.now:
            return None
        try:
            minute = clock.minute_of(row.time, self.now)
        except InputError as error:
            doubts.append(f"In {row.where}, {error} It is taken as of now.")
            return None
        if minute > self.now + WATCHES_DIFFER:
            doubts.append(f"In {row.where}, {row.time!r} has not come yet. It is taken as of now.")
            return None
        return min(max(0.0, minute), self.now)

    def _village(self, row: TableRow, doubts: list[str]) -> int:
        """By its code, or else its name. A position picks among namesakes, or stands in for both."""
        known, region = self.known, self.region
        coded = [
            name
            for name, code in region.codes
            if row.code and code.casefold() == row.code.casefold()
        ]
        coded = coded or [row.code] * (row.code in known.index)
        named = candidates(known, region, row.name)
        if coded and named and not set(coded) & set(named):
            raise InputError(
                f"The code {row.code!r} is that of {coded[0]!r}, but the name is {row.name!r}. Mend one."
            )
        matches = [name for name in coded if name in named] or coded or named
        near = self._nearest(
            row, [name for name in matches if name in known.index] if matches else list(known.index)
        )
        if len(matches) == 1 and matches[0] in known.index:
            if (
                row.position
                and near is None
                and (other := self._nearest(row, list(known.index)))
                and other != region.problem.ids[0]
            ):
                doubts.append(
                    f"In {row.where}, the position is that of {other!r}. It is taken for {matches[0]!r}, as named."
                )
            return known.index[matches[0]]
        if near is not None and all(name in known.index for name in matches):
            if matches or not row.name:
                return known.index[near]
            if SequenceMatcher(
                None, folded(row.name), folded(near)
            ).ratio() >= _MISSPELT and folded(row.name) != folded(near):
                doubts.append(
                    f"In {row.where}, {row.name!r} is taken for {near!r}, by its position."
                )
                return known.index[near]
        if row.name or matches:
            return find_place(known, region, row.name or matches[0])
        what = f"No village has the code {row.code!r}." if row.code else "It names no village."
        raise InputError(f"{what} No position lies clearly at one, within {_NEAR_KM:g} km.")

    def _nearest(self, row: TableRow, names: list[str]) -> str | None:
        if row.position is None or not self.region.problem.geographic or not names:
            return None
        away = distances(self.region.problem, row.position[1], row.position[0])[
            [self.known.index[name] for name in names]
        ]
        first, second = np.sort(np.append(away, np.inf))[:2]
        return (
            names[int(away.argmin())]
            if first <= _NEAR_KM and _CLEARLY_NEARER * first < second
            else None
        )
