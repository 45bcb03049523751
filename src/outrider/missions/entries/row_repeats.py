"""Keeps the rows of an imported table from counting twice.

A report's `row` holds its row's key, and then its references, parted by spaces.
"""

import math
from collections import defaultdict

from outrider.basics.errors import InputError
from outrider.inputs.report_table import TableRow
from outrider.missions.log import events as ev

_SAME_DELIVERY_MINUTES = 60  # by which a call and a form may differ on the time of one delivery


class RowRepeats:
    """Knows which of a table's `rows` the `log` holds already."""

    def __init__(self, log: list[ev.Event], rows: list[TableRow]):
        reports = [report for event in ev.in_force(log) for report in ev.reports_in(event)]
        logged = {_key_and_references(report)[0] for report in reports}
        matched = logged & {row.key for row in rows}
        self.known = set(matched)  # the keys of the rows that were imported before
        for row in rows:
            # A short key stands for only one of the rows that differ by their date or waybill.
            if (
                row.key not in self.known
                and row.short_key in logged
                and row.short_key not in matched
            ):
                matched.add(row.short_key)
                self.known.add(row.key)
        self._references = defaultdict[str, set[str]](set)  # of the deliveries to each village
        self._unmatched = defaultdict[str, list[ev.Report]](list)  # those that are no row here
        for report in (report for report in reports if report.status == "delivered"):
            key, references = _key_and_references(report)
            self._references[report.village].update(references)
            if key not in matched and report.amount:
                self._unmatched[report.village].append(report)

    def add_delivery(self, report: ev.Report, *, is_timed: bool) -> None:
        """Note a new row's delivery, or refuse it if it may be one that counts already."""
        references = _key_and_references(report)[1]
        if self._references[report.village] & {*references}:
            raise InputError(
                "It has the waybill or the id of an earlier delivery, which counts. If more came, "
                "report the difference."
            )
        for earlier in self._unmatched[report.village]:
            are_apart = (references and _key_and_references(earlier)[1]) or (
                is_timed and abs(report.minute - earlier.minute) > _SAME_DELIVERY_MINUTES
            )
            if not are_apart and math.isclose(report.amount or 0, earlier.amount or 0):
                self._unmatched[report.village].remove(earlier)
                raise InputError(
                    f"It may repeat the delivery of {report.amount:g} in entry {earlier.number}. If it is "
                    "another, report it by itself."
                )
        self._references[report.village].update(references)


def stored_key(row: TableRow) -> str:
    """Return what a report holds of the row that it came from."""
    return " ".join([row.key, *row.references])


def _key_and_references(report: ev.Report) -> tuple[str, list[str]]:
    key, *references = (report.row or "").split(" ")
    return key, references
