"""Turns the rows of a table into a mission's reports, and names those that do not count."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from outrider.basics.errors import InputError
from outrider.basics.messages import joined
from outrider.basics.wording import counted, some_of
from outrider.formats.files import errors_naming, warn
from outrider.inputs.layers import Choices
from outrider.inputs.report_table import ReportTable, TableRow, read_reports
from outrider.inputs.tables.quantities import Amount
from outrider.missions.entries import declarations as declared
from outrider.missions.entries.figures import check_delivery
from outrider.missions.entries.lookup import find_vehicle, kind_of
from outrider.missions.entries.row_repeats import RowRepeats, stored_key
from outrider.missions.entries.row_times import RowTimes
from outrider.missions.entries.row_villages import RowVillages
from outrider.missions.log import events as ev
from outrider.missions.recording.recorder import Recorder
from outrider.missions.state.known import Known
from outrider.options.table import option
from outrider.region.region import Region

_MOST_LISTED = 20
_SINCE_REJECTED = (
    "These rows were imported, and have since been rejected in review. They still count, until you "
    "undo that import or report their villages anew"
)
_REPEATED = (
    "These rows repeat an earlier one, and count only once. For a second delivery, give each its "
    "time or its waybill"
)


def import_reports(
    recorder: Recorder, minute: float, entered: declared.ImportReports
) -> Iterator[ev.Event]:
    """Yield one event with all of the table's new reports, or nothing if it has none."""
    path, columns = Path(entered.path), entered.columns or {}
    choices = Choices(entered.sheet, None, entered.encoding, columns, sheet_option=option("sheet"))
    with errors_naming(entered.path):
        table = read_reports(path, choices)
    region = recorder.situation.without_road_changes
    reports, notes = Importer(table, recorder.known, region, minute, recorder.log).reports(path)
    recorder.notes += notes
    if reports:
        yield ev.Imported(minute=minute, file=path.name, reports=reports)


class Importer:
    """Turns the rows of one table into reports.

    `region` has the villages that were added too, and `now` is in minutes since the mission's start.
    """

    def __init__(
        self, table: ReportTable, known: Known, region: Region, now: float, log: list[ev.Event]
    ):
        self._table, self._known, self._unit = table, known, region.aid_unit
        self._villages, self._times = RowVillages(known, region), RowTimes(known.clock, now, table)
        self._repeats = RowRepeats(log, table.rows)
        self._notes = list[str]()  # sentences on rows that count all the same
        self._remarks: dict[str, list[str]] = {}  # the rows of which each remark holds

    def reports(self, path: Path) -> tuple[tuple[ev.Report, ...], list[str]]:
        """Return the table's reports that are not yet in the log, and notes for the coordinator.

        The notes count the rows, and name those that were left out or are in doubt. Beyond
        `_MOST_LISTED` of those, the rest become warnings about `path`.
        """
        table, taken = self._table, dict[str, str]()
        reports, faults = [], list(table.left_out)
        counts = Counter({"known already": 0, "blank or rejected": len(table.blank)})
        self._remarks["These rows give no status"] = table.blank
        for row in table.rows:
            is_known = row.key in self._repeats.known
            if row.is_rejected:
                counts["blank or rejected"] += 1
                self._remark(
                    row, _SINCE_REJECTED if is_known else "These rows were rejected in review"
                )
            elif is_known or row.key in taken:
                counts["known already"] += 1
            else:
                try:
                    reports.append(self._report(row))
                except InputError as error:
                    faults.append(error.message)
                    continue
            if taken.setdefault(row.key, row.where) != row.where and row.amount:
                self._remark(row, _REPEATED)
        counts["left out"] = len(faults)
        others = "".join(f", {number} {what}" for what, number in counts.items() if number)
        notes = [f"{path.name}: {counted(len(reports), 'new report')}{others}."]
        listed = ["Left out: " + fault for fault in faults] + self._notes
        for line in listed[_MOST_LISTED:]:
            warn(path, line)
        notes += listed[:_MOST_LISTED]
        if len(listed) > _MOST_LISTED:
            notes.append(f"Warnings name {counted(len(listed) - _MOST_LISTED, 'more row')}.")
        remarks = [
            f"{what}: {some_of(rows, _MOST_LISTED)}."
            for what, rows in self._remarks.items()
            if rows
        ]
        return tuple(reports), notes + remarks + self._times.presumed + table.notes

    def _remark(self, row: TableRow, remark: str) -> None:
        self._remarks.setdefault(remark, []).append(row.where)

    def _report(self, row: TableRow) -> ev.Report:
        """Return the row's report. One in doubt may send a truck, but may not keep one away."""
        notes, doubts = list[str](), list(row.doubts)
        if row.status == "intact" and row.demand and row.demand.value:
            doubts.append(f"In {row.where}, the village is intact, and yet needs aid. Mend one.")
        try:
            report, minute, is_timed = self._unchecked_report(row, notes, doubts)
            if row.status == "delivered" and not doubts:
                self._repeats.add_delivery(report, is_timed=is_timed)
        except InputError as error:
            raise InputError(f"In {row.where}: " + error.message) from None
        if doubts and (row.status != "damaged" or report.demand == 0):
            raise InputError(joined(" ", doubts))
        self._notes += notes + ["Taken as damaged, though in doubt: " + doubt for doubt in doubts]
        if minute < 0:
            self._remark(row, "These rows are from before the start, and count as of then")
        if row.amount and row.amount.value and row.status != "delivered":
            self._remark(
                row, "In these rows the aid delivered is not counted, since the status is another"
            )
        return report.model_copy(update={"vehicle": None}) if doubts else report

    def _unchecked_report(
        self, row: TableRow, notes: list[str], doubts: list[str]
    ) -> tuple[ev.Report, float, bool]:
        """Return the row's report, its minute, which may be before the start, and whether that is exact."""
        known, village = self._known, self._villages.find(row, notes, doubts)
        name = known.places[village].id
        if not known.is_village(village):
            raise InputError(f"{name!r} is a {kind_of(known.places[village])}.")
        minute, is_exact = self._times.minute(row, notes, doubts)
        amount = self._aid(row, row.amount, village, doubts) if row.status == "delivered" else None
        vehicle = find_vehicle(known, row.vehicle) if row.vehicle else None
        if vehicle:
            if row.status == "delivered" and known.crews[vehicle].kind == "drone":
                raise InputError(f"{vehicle} brings no aid.")
            check_delivery(known.crews[vehicle], amount)
        report = ev.Report(
            minute=max(0.0, minute),
            village=name,
            status=row.status,
            # Only a row that says when a vehicle was there may move it.
            vehicle=vehicle if is_exact and minute > 0 else None,
            demand=self._aid(row, row.demand, village, doubts),
            amount=amount,
            row=stored_key(row),
        )
        return report, minute, is_exact

    def _aid(
        self, row: TableRow, amount: Amount | None, village: int, doubts: list[str]
    ) -> float | None:
        """Return the amount in the mission's unit of aid, or None if none is given or it is in doubt.

        If the mission has no unit, the first that the table names is taken for it.
        """
        if amount is None:
            return None
        if not self._unit and amount.unit:
            self._unit = amount.unit
            self._notes.append(
                f"The mission's amounts have no unit. They are taken to be {self._unit}."
            )
        if self._unit and not amount.unit:
            self._remark(row, f"These rows name no unit, and are taken to be in {self._unit}")
        try:
            return amount.in_unit(self._unit, self._known.places[village].people)
        except ValueError as error:
            doubts.append(f"In {row.where}, an amount cannot be used. {error}")
            return None
