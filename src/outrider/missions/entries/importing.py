"""Matches the rows of a table to the mission's villages, and names those that it cannot match."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.wording import counted
from outrider.formats.cells import folded
from outrider.formats.files import errors_naming, warn
from outrider.inputs.report_table import ReportTable, TableRow, read_reports
from outrider.inputs.tables.quantities import Amount
from outrider.missions.entries import declarations as declared
from outrider.missions.entries.figures import check_delivery
from outrider.missions.entries.lookup import candidates, find_place, find_vehicle
from outrider.missions.log import events as ev
from outrider.missions.log.clock import WATCHES_DIFFER
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.known import Known
from outrider.missions.state.new_places import distances
from outrider.region.region import Region

_NEAR_KM = 2.0
_CLEARLY_NEARER = 2.0  # the next village must be more than this many times as far
_MISSPELT = 0.8  # the least likeness, as difflib measures it, of a name and its misspelling
_MOST_LISTED = 20


def import_reports(
    recorder: Recorder, minute: float, entered: declared.ImportReports
) -> Iterator[ev.Event]:
    """Yield one event with all of the table's new reports, or nothing if it has none."""
    path = Path(entered.path)
    with errors_naming(entered.path):
        table = read_reports(path, entered.columns or {}, entered.encoding, entered.sheet)
    importer = Importer(recorder.known, recorder.situation.without_road_changes, minute)
    reports, notes = importer.reports(path, table, recorder.log)
    recorder.notes += notes
    if reports:
        yield ev.Imported(minute=minute, file=path.name, reports=reports)


@dataclass
class Importer:
    """Turns the rows of a table into reports. `now` is in minutes since the mission's start."""

    known: Known
    region: Region  # with the villages that were added
    now: float

    def reports(
        self, path: Path, table: ReportTable, log: list[ev.Event]
    ) -> tuple[tuple[ev.Report, ...], list[str]]:
        """Return the table's reports that are not yet in the log, and notes for the coordinator.

        The notes count the rows, and name those that were left out or are in doubt. Beyond
        `_MOST_LISTED` of those, the rest become warnings about `path`.
        """
        imported = {report.row for event in ev.in_force(log) for report in ev.reports_in(event)}
        reports, faults, doubts, known_already = [], list(table.left_out), list[str](), 0
        for row in table.rows:
            if row.key in imported:
                known_already += 1
                continue
            try:
                reports.append(self._report(row, doubts))
                imported.add(row.key)
            except InputError as error:
                faults.append(f"In {row.where}: " + error.message)
        counts = {
            "known already": known_already,
            "blank or rejected": table.silent,
            "left out": len(faults),
        }
        others = "".join(f", {number} {what}" for what, number in counts.items() if number)
        listed = ["Left out: " + fault for fault in faults] + doubts
        for line in listed[_MOST_LISTED:]:
            warn(path, line)
        notes = [f"{path.name}: {counted(len(reports), 'new report')}{others}."]
        # A form's group may show that the question was about something other than the village.
        if "/" in table.status_heading or "-" in table.status_heading:
            notes.append(f"The status is read from {table.status_heading!r}.")
        notes += listed[:_MOST_LISTED]
        if len(listed) > _MOST_LISTED:
            notes.append(f"Warnings name {counted(len(listed) - _MOST_LISTED, 'more row')}.")
        return tuple(reports), notes

    def _report(self, row: TableRow, doubts: list[str]) -> ev.Report:
        known, village = self.known, self._village(row, doubts)
        name = known.places[village].id
        if not known.is_village(village):
            raise InputError(f"{name!r} is a depot.")
        minute, vehicle = self._minute(row, doubts), None
        amount = self._aid(row.amount) if row.status == "delivered" else None
        if row.vehicle:
            vehicle = find_vehicle(known, row.vehicle)
            if row.status == "delivered" and known.crews[vehicle].kind == "drone":
                raise InputError(f"{vehicle} brings no aid.")
            check_delivery(known.crews[vehicle], amount)
        # Only a row that says when a vehicle was there may move it.
        moves = minute is not None and minute > 0
        return ev.Report(
            minute=self.now if minute is None else minute,
            village=name,
            status=row.status,
            vehicle=vehicle if moves else None,
            demand=self._aid(row.demand),
            amount=amount,
            row=row.key,
        )

    def _aid(self, amount: Amount | None) -> float | None:
        """Return the amount in the mission's unit of aid, or None if none is given."""
        try:
            return None if amount is None else amount.in_unit(self.region.aid_unit)
        except ValueError as error:
            raise InputError(str(error)) from None

    def _minute(self, row: TableRow, doubts: list[str]) -> float | None:
        """Return the row's minute, between 0 and `now`, or None if it is to be taken as of now."""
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
        """Return the index of the row's village, found by its code or else by its name.

        A position picks among namesakes, confirms a misspelt name, or stands in for both code and
        name. What is in doubt is appended to `doubts`.
        """
        known, region = self.known, self.region
        by_code = [
            name
            for name, code in region.codes
            if row.code and code.casefold() == row.code.casefold()
        ]
        if not by_code and row.code in known.index:
            by_code = [row.code]
        by_name = candidates(known, region, row.name)
        if by_code and by_name and not set(by_code) & set(by_name):
            raise InputError(
                f"The code {row.code!r} is that of {by_code[0]!r}, but the name is {row.name!r}. Mend one."
            )
        matches = [name for name in by_code if name in by_name] or by_code or by_name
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
        """Return the named place that is near the row's position and clearly nearest, or None."""
        if row.position is None or not self.region.problem.geographic or not names:
            return None
        km = distances(self.region.problem, row.position[1], row.position[0])[
            [self.known.index[name] for name in names]
        ]
        nearest_km, next_km = np.sort(np.append(km, np.inf))[:2]
        return (
            names[int(km.argmin())]
            if nearest_km <= _NEAR_KM and _CLEARLY_NEARER * nearest_km < next_km
            else None
        )
