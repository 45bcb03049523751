"""The log and the orders in words, the same on the command line and on the page."""

from collections.abc import Sequence
from typing import NamedTuple

from outrider.missions.status import Order
from outrider.missions.turn import Entry
from outrider.model.problem import Problem
from outrider.model.wording import clock


class Line(NamedTuple):
    number: int
    minute: float
    text: str
    undone: bool
    undoable: bool


def log_lines(log: Sequence[Entry]) -> list[Line]:
    undone = {entry["undoes"] for entry in log if entry["kind"] == "undo"}
    return [
        Line(
            entry["number"],
            entry["minute"],
            entry_in_words(entry),
            gone := entry.get("repeats", entry["number"]) in undone,
            not gone and entry["kind"] not in ("start", "undo") and "repeats" not in entry,
        )
        for entry in log
    ]


def entry_in_words(entry: Entry) -> str:
    kind, vehicle = entry["kind"], entry.get("vehicle")
    source = f" ({vehicle})" if vehicle else ""
    if kind == "report":
        repeat = f", repeats {entry['repeats']}" if "repeats" in entry else ""
        return f"{entry['village']}: {entry['status']}{source}{repeat}"
    if kind == "closure":
        where = (
            "between {} and {}".format(*entry["between"])
            if entry["between"]
            else "at {1:.5f}, {0:.5f}".format(*entry["closed"])
        )
        return f"Road closed {where}{source}"
    if kind == "start":
        return f"Mission started, policy {entry['policy']}"
    return f"Entry {entry['undoes']} undone" if kind == "undo" else f"{vehicle} {kind}"


def order_in_words(order: Order, minute: float, problem: Problem) -> str:
    if order.action == "unload":
        return f"Unload at {order.next}, then report delivered"
    if order.action == "go":
        if order.origin != order.next and order.depart > minute + 1e-6 * max(1.0, minute):
            return f"Leave {order.origin} at {clock(order.depart, problem)} for {order.next}"
        return f"Go to {order.next}" + f" ({clock(order.overdue, problem)} overdue)" * (
            order.overdue >= 1
        )
    return {"stay": "Stay at", "lost": "Lost; last at", "cut off": "Cut off near"}[
        order.action
    ] + f" {order.origin}"
