"""Works out the mission's minute for a row of an imported table, and whether it is too old."""

import math
import re
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice

from outrider.basics.errors import InputError
from outrider.formats.cells import plain
from outrider.inputs.report_table import ReportTable, TableRow
from outrider.missions.log.clock import WATCHES_DIFFER, Clock

# A row this many days older than the mission may be about an earlier disaster. To take a village for
# intact is the gravest mistake, since no truck goes there.
_OLDEST_DAYS = {"intact": 3, "damaged": 30, "delivered": 30}
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    r"(?:\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(\d{4}[-/.]\d\d?[-/.]\d\d?"
    rf"|\d\d?[-/.]\d\d?[-/.](?:\d\d){{1,2}}|(?<![:\d])\d\d?[ -]{_MONTH}(?:,? \d{{4}}|-\d\d(?:\d\d)?)?"
    rf"|{_MONTH} \d\d?,? \d{{4}})",
    re.IGNORECASE,
)
# What shows that the day or the month comes first, by how such a date is written with its year first.
_ORDERS = {
    r"\3-\2-\1": re.compile(r"\b(dd|jj|tt)\Wmm| (1[3-9]|[23]\d)[-/.]\d\d?[-/.]\d{4}"),
    r"\3-\1-\2": re.compile(r"(?<!y\W)\bmm\Wdd| \d\d?[-/.](1[3-9]|[23]\d)[-/.]\d{4}"),
}
_EITHER_ORDER = re.compile(r"(?<= )(0?[1-9]|1[0-2])[-/.](?!\1\b)(0?[1-9]|1[0-2])[-/.](\d\d){1,2}\b")


class RowTimes:
    """Reads the times of a table's rows, in their order. `now` is in minutes since the start.

    `presumed` holds a sentence on the dates, if they leave open whether the day comes first.
    """

    def __init__(self, clock: Clock, now: float, table: ReportTable):
        self.clock, self.now = clock, now
        self.previous = 0.0  # the minute of the last row that had one
        texts = [table.date_headings.lower(), *(f" {row.date} {row.time}" for row in table.rows)]
        orders = [form for form, pattern in _ORDERS.items() if any(map(pattern.search, texts))]
        # Where the table does not show it, the reading that is nearest to now is taken.
        self._form = orders[0] if len(orders) == 1 else r"\g<0>"
        unclear = (found[0] for text in texts if (found := _EITHER_ORDER.search(text)))
        self.presumed = [
            f"A date such as {date} may have the day or the month first. Each is read in the way that is "
            "nearest to today."
            for date in islice(unclear, 1)
            if len(orders) != 1
        ]

    def minute(self, row: TableRow, notes: list[str], doubts: list[str]) -> tuple[float, bool]:
        """Return the row's minute, at most `now`, and whether it has a time of day that can be trusted.

        A row with a date alone counts from the end of that day. What was presumed is appended to
        `notes`, and why its time cannot be trusted to `doubts`. A row that is too old is refused.
        """
        date_of_time, hour_of_time = self._date_and_hour(row.time or row.stamp)
        date, hour = self._date_and_hour(row.date)
        date = date if row.date or date_of_time else self._date_and_hour(row.stamp)[0]
        hour = hour_of_time or re.sub(r"^00:00(:00)?$", "", hour)  # a workbook adds that to a date
        if not (written := f"{date_of_time or date or row.date} {hour}".strip()):
            return self.now, False
        try:
            if row.date and not date:
                raise InputError(f"{row.date[:60]!r} is no date. Write one like 2026-03-01.")
            clock = replace(self.clock, zone=self.clock.zone_called(row.zone, self.now))
            readings = clock.minutes_of(written if hour else f"{written} 00:00", self.now)
            ends = [
                clock.minute_of(f"{day} 23:59", self.now) for day in (date_of_time, date) if day
            ]
        except InputError as error:
            doubts.append(f"In {row.where}, {error}")
            return self.now, False
        if (days := -min(ends, default=0) / (24 * 60)) > _OLDEST_DAYS[row.status]:
            raise InputError(
                f"It is dated {days:,.0f} days before the start, so it may be about an earlier "
                "disaster. If it is about this one, clear its date."
            )
        # Until the clock is started, every time counts as the start.
        latest = self.now + WATCHES_DIFFER if self.clock.running else math.inf
        possible = sorted({m for m in readings if abs(m - readings[0]) <= 60 and m <= latest})
        if not possible:
            doubts.append(f"In {row.where}, {written!r} has not come yet.")
            return self.now, False
        self.previous = next(
            (minute for minute in possible if minute >= self.previous), possible[-1]
        )
        if len(possible) > 1:
            notes.append(
                f"In {row.where}, {written!r} has two meanings, as the clocks changed. By the order of the "
                f"rows it is taken for the {'first' if self.previous == possible[0] else 'second'}."
            )
        return min(self.previous if hour else ends[0], self.now), bool(hour)

    def _date_and_hour(self, text: str) -> tuple[str, str]:
        date, rest = _date_and_rest(text)
        return re.sub(r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4})$", self._form, date), rest


def _date_and_rest(text: str) -> tuple[str, str]:
    """Return the date in a text, or "" if it has none, and all the rest."""
    if re.fullmatch(r"[45]\d{4}(\.\d+)?", text := plain(text)):  # as a spreadsheet counts days
        moment = datetime(1899, 12, 30) + timedelta(seconds=round(float(text) * 86_400))
        text = str(moment).removesuffix(" 00:00:00")
    found = _DATE.search(text)
    rest = _DATE.sub("", text, count=1).strip(" ,").removeprefix("T").removeprefix("at ")
    return (found[1], rest) if found else ("", text)
