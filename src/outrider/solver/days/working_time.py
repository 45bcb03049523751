"""A clock that runs only while somebody can work. It turns a plan in shifts into one with no nights."""

import math
from collections.abc import Iterable

import numpy as np

from outrider.basics.choices import Objective
from outrider.model.calendar.spans import Spans, merged
from outrider.model.vehicles.vehicle_type import VehicleType


class WorkingTime:
    """The time that has passed in the shifts of any of these vehicles.

    A reload or a battery swap may run on after a shift, so by default that time counts too.
    So does the time in the spans of `overtime`.
    """

    def __init__(
        self,
        vehicles: Iterable[VehicleType],
        *,
        with_turnarounds: bool = True,
        overtime: Spans = (),
    ):
        shifts = (
            (max(0.0, begins), ends + vehicle.turnaround * with_turnarounds)
            for vehicle in dict.fromkeys(vehicles)
            for begins, ends in vehicle.shifts.tolist() or [(0.0, math.inf)]
        )
        spans = merged([*shifts, *overtime])
        self.begins, self.ends = np.array(spans).T
        self._worked = np.cumsum(self.ends - self.begins)  # by the end of each span

    def by(self, time: float) -> float:
        """Return the working time that has passed by this `time`."""
        return float((np.clip(time, self.begins, self.ends) - self.begins).sum())

    def clock_time(self, worked: float) -> float:
        """Return the first time by which so much working time has passed."""
        if worked <= 0:
            return 0.0
        span = int(np.searchsorted(self._worked, worked * (1 - 1e-9)))
        before = self._worked[span - 1] if span else 0.0
        return float(self.begins[span] + worked - before)

    def bound(self, in_working_time: float, objective: Objective) -> float:
        """Return a lower bound in clock time, given one for the same request with no nights."""
        if objective != "waiting" or in_working_time <= self._worked[0]:
            return self.clock_time(in_working_time)
        # A mean may hide short and long waits, so only a convex function of it is a bound.
        slopes = (self.ends[1:-1] - self.ends[0]) / (self._worked[1:-1] - self._worked[0])
        slope = slopes.min() if len(slopes) else 1.0
        return float(self.ends[0] + slope * (in_working_time - self._worked[0]))
