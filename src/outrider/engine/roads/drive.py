"""A truck's drive along the links of a road file, on which it may have to turn round."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.engine.roads.state import RoadState
from outrider.roads.dijkstra import Labels
from outrider.roads.map_links import MapLinks
from outrider.roads.way_finder import Way


class Piece(NamedTuple):
    """A link, or the part of it between two shares of its length, as a truck drives it."""

    link: int
    since: float
    until: float
    minutes: float
    is_back: bool = False  # whether the truck goes back over road that it has driven

    def first(self, share: float) -> "Piece":
        """Return this share of the piece, from its beginning."""
        until = self.since + share * (self.until - self.since)
        return self._replace(until=until, minutes=share * self.minutes)

    def after(self, share: float) -> "Piece":
        """Return what is left of the piece after this share of it."""
        return self._replace(since=self.first(share).until, minutes=(1 - share) * self.minutes)


class WayOut(NamedTuple):
    """The `pieces` that lead to a `junction`, and the `labels` of a search from there."""

    pieces: list[Piece]
    junction: int
    labels: Labels

    def costs(self, junctions: Ints) -> Floats:
        """Return the cost of getting to each of these junctions by this way."""
        return minutes_of(self.pieces) + self.labels.minutes[junctions]


def minutes_of(pieces: Iterable[Piece]) -> float:
    """Return the minutes that these pieces take at the usual pace."""
    return sum(piece.minutes for piece in pieces)


def pieces_of(way: Way) -> list[Piece]:
    """Return the links of a way as pieces."""
    rows = zip(way.links.tolist(), way.sides.tolist(), way.minutes.tolist(), strict=True)
    return [Piece(link, side, 1 - side, minutes) for link, side, minutes in rows]


@dataclass
class Drive:
    """Where a truck has driven, and where it is to drive on its present leg.

    It begins the pieces `ahead` at the time `start`, and `clock` gives the time at which it will have
    driven so many of their minutes. `trail` holds the whole links that lead to there from its base.
    """

    links: MapLinks
    junction: int  # the last one that it has passed
    start: float = 0.0
    clock: Callable[[float], float] = float
    ahead: list[Piece] = field(default_factory=list)
    behind: list[Piece] = field(default_factory=list)  # on this leg
    trail: list[Piece] = field(default_factory=list)

    def first_blockage(self, blocked_at: Floats, is_known: Flags) -> tuple[int, float] | None:
        """Return the first link ahead that proves blocked, and the minutes of driving up to the spot.

        `blocked_at` has, by link, the shares of its first and its last blocked spot, or NaN.
        """
        links = np.array([piece.link for piece in self.ahead], np.int64)
        is_new = ~is_known[links] & np.array([not piece.is_back for piece in self.ahead], np.bool_)
        for n in np.flatnonzero(is_new & ~np.isnan(blocked_at[links, 0]))[:1].tolist():
            link, since, until, minutes, _ = self.ahead[n]
            share = (blocked_at.item(link, int(until == 0)) - since) / (until - since or 1.0)
            return link, minutes_of(self.ahead[:n]) + max(0.0, share) * minutes
        return None

    def go_on(self, now: float) -> None:
        """Put behind it what it has driven by the time `now`."""
        driven = [0.0, *accumulate(piece.minutes for piece in self.ahead)]
        whole = bisect_left(driven, now, lo=1, key=self.clock) - 1
        self.finish(whole)
        if self.ahead and now > (entered := self.clock(driven[whole])):
            share = (now - entered) / (self.clock(driven[whole + 1]) - entered)
            self.behind.append(self.ahead[0].first(share))
            self.ahead[0] = self.ahead[0].after(share)
        self.start = max(self.start, now)

    def finish(self, count: int) -> None:
        """Put the next `count` pieces behind it."""
        done, self.ahead = self.ahead[:count], self.ahead[count:]
        self.behind += done
        for piece in done:
            self.junction = _followed(self.links, self.trail, piece)

    def ways_out(self, roads: RoadState, base: int, *, may_turn: bool) -> list[WayOut]:
        """Return how it can get to a junction from which it reaches the junction `base`.

        It drives on to the end of its link, or turns round where it is. It must turn if the link is
        blocked, and otherwise does so only if it `may_turn` and the road is not one-way.
        """
        if not self.ahead or self.ahead[0].is_back:
            return [self._way_out(self.ahead[:1], roads, base)]
        link, share, until = self.ahead[0][:3]
        driven = self.links.minutes.item(link, int(until == 0)) * abs(1 - until - share)
        back = Piece(link, share, 1 - until, driven, is_back=True)
        choices = [back] if roads.is_blocked[link] else [self.ahead[0]]
        if may_turn and roads.minutes[link].max() < np.inf:
            choices.append(back)
        return [self._way_out([piece], roads, base) for piece in choices]

    def _way_out(self, pieces: list[Piece], roads: RoadState, base: int) -> WayOut:
        """Where one-way streets leave it no other way after these `pieces`, it goes back as it came."""
        trail, junction = list(self.trail), self.junction
        for piece in pieces:
            junction = _followed(self.links, trail, piece)
        while (labels := roads.finder.search_from(junction)).minutes[base] == np.inf:
            link, since, until, minutes, _ = trail[-1]
            pieces.append(Piece(link, until, since, minutes, is_back=True))
            junction = _followed(self.links, trail, pieces[-1])
        return WayOut(pieces, junction, labels)

    def line(self) -> Floats | None:
        """Return the longitudes and latitudes of what it has driven on this leg, if anything."""
        lines = [self.links.line(*piece[:3]) for piece in self.behind]
        return np.vstack([lines[0][:1], *(line[1:] for line in lines)]) if lines else None


def _followed(links: MapLinks, trail: list[Piece], piece: Piece) -> int:
    """Bring the `trail` up to the end of this piece, and return the junction there."""
    end = int(piece.until)
    if not piece.is_back:
        trail.append(Piece(piece.link, 1 - end, end, links.minutes.item(piece.link, 1 - end)))
    elif trail and (trail[-1].link, trail[-1].since) == (piece.link, end):
        trail.pop()
    return links.ends.item(piece.link, end)
