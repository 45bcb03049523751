from datetime import UTC, datetime


class Laptop:
    """A clock that moves only when it is told to. It starts at 08:00 in Andorra."""

    def __init__(self):
        self.start, self.minute = datetime(2026, 3, 2, 7, tzinfo=UTC).timestamp(), 0.0

    def __call__(self):
        return self.start + 60 * self.minute
