"""Every entry that a coordinator can make in a mission, each declared once.

A class here gives the method of `Mission`, the command, the HTTP route and the console's form. The
first paragraph of its docstring is the command's help. A field before `KW_ONLY` can be given by
position in Python. So it can on the command line, unless its `Command` says what follows a flag.

This file loads no heavy library, so that `--help` stays quick.
"""

import os
from collections.abc import Mapping
from dataclasses import KW_ONLY
from datetime import datetime
from typing import Annotated, Literal

from outrider.basics.choices import Reported, RoadWord, Sort, Verdict
from outrider.missions.entries.declaring import (
    CLOCK_AND_LOG,
    DECIDED,
    ORDERS,
    REPORTED,
    Form,
    entries_among,
    entry,
)
from outrider.options.fields import Command, Page

Position = tuple[float, float]
"""A latitude and a longitude, or x and y where the places are not on a map."""

Said = Literal[Reported, "reloaded", RoadWord]
"""What a report can say. "reloaded" is a truck's arrival at its base, once the loading is over."""

_FIGURES = "Figures, if the crew gives any"
_ON_THE_GROUND, _HELICOPTER = "For a truck or a 4x4", "For a helicopter"
_BETWEEN = Command("Or the road halfway between two places.", "A B")
_TIME_HINT = "now, or 14:20"
_VERDICTS = {"intact": "intact", "damaged": "damaged"}

Vehicle = Annotated[
    str, Command("Its call sign, such as truck-1."), Page("Vehicle", control="vehicle")
]
VehicleOrAll = Annotated[
    str | None,
    Command("Its call sign. Default: everybody."),
    Page("Who", hint="Everybody", control="vehicle"),
]
Village = Annotated[str, Command("Its name or code."), Page("Village", control="village")]
TimeOfDay = Annotated[
    str | datetime | None,
    Command("When it happened. Default: now.", "HH:MM"),
    Page("Time", hint=_TIME_HINT, control="time"),
]
Minute = Annotated[float | None, Command("Since the start. Default: by the clock.", "MIN")]
Preview = Annotated[bool, Command("Show the orders and the cost; record nothing.")]
OnRoad = Annotated[
    Position | None,
    Command("A point on the road.", "LAT,LON"),
    Page("Position on the road", control="road"),
]
Between = Annotated[
    tuple[str, str] | None,
    _BETWEEN,
    Page("Between", control="ends"),
]
Battery = Annotated[
    float | None,
    Command("A drone's level, or a helicopter's fuel.", "%", _FIGURES),
    Page("Battery, %"),
]
Load = Annotated[
    float | None,
    Command("The aid that is left on a truck.", "AMOUNT", _FIGURES),
    Page("Load left", control="amount"),
]


@entry(
    REPORTED,
    Form("Reports", "A report on a village"),
    words=["{vehicle} at {village}: {status}", "A caller, on {village}: {status}"],
)
class Report:
    """Record a report on a village or a stretch of road, and give new orders.

    With a `vehicle`, the report also says that the vehicle is there.
    """

    village: Annotated[
        str,
        Command("Its name or code; a stretch's name; or the depot's, for a return.", "NAME"),
        Page("Village", control="village"),
    ]
    status: Annotated[
        Said,
        Command(
            "damaged, intact, delivered or reloaded; arrived, if nothing is new; open or blocked, for a stretch.",
            "WORD",
        ),
        Page(
            "What is reported",
            choices=_VERDICTS
            | {"delivered": "aid delivered", "arrived": "arrived", "reloaded": "reloaded"}
            | {"open": "road open", "blocked": "road blocked"},
        ),
    ]
    _: KW_ONLY
    vehicle: Annotated[
        str | None,
        Command("Who is there. Leave it out for news from outside.", "NAME"),
        Page("Who is there", hint="A caller, not one of our crews", control="vehicle"),
    ] = None
    time: TimeOfDay = None
    minute: Minute = None
    demand: Annotated[
        float | None,
        Command("What the village needs in all.", "AMOUNT", _FIGURES),
        Page("Aid needed in all", control="amount"),
    ] = None
    amount: Annotated[
        float | None,
        Command("What was delivered, if only a part.", "AMOUNT", _FIGURES),
        Page("Aid delivered, if only a part", control="amount"),
    ] = None
    load: Load = None
    battery: Battery = None
    at: Annotated[
        Position | None,
        Command("To add a village that is not listed, or where a stretch is blocked.", "LAT,LON"),
        Page(
            "Its position, if it is not in the list, or where the road is blocked",
            control="position",
        ),
    ] = None


@entry(REPORTED, Form("Reports", "A battery or a load"), words=["{vehicle}"], body="LevelBody")
class ReportLevel:
    """Record a drone's battery or a truck's load, between stops."""

    vehicle: Vehicle
    _: KW_ONLY
    battery: Battery = None
    load: Load = None
    time: TimeOfDay = None
    minute: Minute = None


@entry(
    REPORTED,
    Form(
        "Reports",
        "A crew is late",
        "It counts as overdue only after that time. An alarm about its battery stays.",
    ),
    words=["{vehicle} needs {delay} minutes more"],
    body="LateBody",
)
class ReportLate:
    """Record that a crew was heard, and is late. Its overdue alarm waits.

    An alarm about a battery does not wait.
    """

    vehicle: Vehicle
    delay: Annotated[
        float, Command("What the crew still needs.", "MIN"), Page("Minutes that it still needs")
    ]
    _: KW_ONLY
    time: TimeOfDay = None
    minute: Minute = None


@entry(REPORTED, command="import")
class ImportReports:
    """Take the reports of a table that the mission does not have yet.

    They count as one entry of the log.
    """

    path: Annotated[
        str | os.PathLike[str],
        Command("CSV or a workbook, as KoboToolbox and ODK export them.", argument="table"),
    ]
    _: KW_ONLY
    columns: Annotated[
        Mapping[str, str] | None,
        Command("Such as status=Q4; may be repeated.", "ROLE=HEADING", flag="--column"),
    ] = None
    sheet: Annotated[str | None, Command("The workbook's sheet.", "NAME"), Page("Sheet")] = None
    encoding: Annotated[
        str | None, Command("Where the file is not Unicode.", "NAME"), Page("Text encoding")
    ] = None
    minute: Minute = None


@entry(
    DECIDED,
    Form("Reports", "Settle whether a village is damaged"),
    words=["{village} is settled as {status}"],
)
class Settle:
    """Say whether a village is damaged, whatever has been reported so far."""

    village: Village
    status: Annotated[
        Verdict,
        Command("damaged or intact."),
        Page("Whatever was reported, it is", choices=_VERDICTS),
    ]
    _: KW_ONLY
    minute: Minute = None


@entry(
    REPORTED,
    Form("Reports", "A village needs more"),
    words=["{village} needs {amount} more"],
    body="NeedBody",
)
class AddNeed:
    """Record that a village needs more aid, even if it has been served."""

    village: Village
    amount: Annotated[
        float,
        Command("Beyond what it has had, and what it waits for."),
        Page("Further aid needed", control="amount"),
    ]
    _: KW_ONLY
    time: TimeOfDay = None
    minute: Minute = None


@entry(
    REPORTED,
    Form("Reports", "Stock has arrived"),
    words=["Add {amount} to the stock of {base}", "Add {amount} to the stock"],
    body="StockBody",
)
class AddStock:
    """Record that aid has arrived at a base, or write some off."""

    amount: Annotated[
        float,
        Command("In the demands' unit. Below 0, it is written off."),
        Page("Aid that has arrived", hint="To write aid off, a number below 0", control="amount"),
    ]
    _: KW_ONLY
    base: Annotated[
        str | None,
        Command("Where it is, if several bases have a stock.", "NAME"),
        Page("Base, if there are several", control="village"),
    ] = None
    time: TimeOfDay = None
    minute: Minute = None


@entry(CLOCK_AND_LOG, Form("Reports", "A note for the log"), words=["Note: {text}"])
class Note:
    """Write a note into the log and the situation report."""

    text: Annotated[str, Command("The note, in quotes."), Page("Note")]
    _: KW_ONLY
    time: TimeOfDay = None
    minute: Minute = None


@entry(
    REPORTED,
    Form("Roads", "A road is closed"),
    words=["Road closed {where}, before {vehicle}", "Road closed {where}"],
    body="ClosureBody",
)
class CloseRoad:
    """Record that a road is closed."""

    _: KW_ONLY
    at: OnRoad = None
    between: Between = None
    vehicle: Annotated[
        str | None,
        Command("The truck that it has stopped, if any.", "NAME"),
        Page("Truck that it has stopped", hint="None", control="truck"),
    ] = None
    open_to: Annotated[
        str | None,
        Command("Who can still pass: 4x4 only, light truck, heavy truck, or a weight.", "WORDS"),
        Page("Still open to", hint="Nobody; or 4x4 only, light truck, 7.5 t"),
    ] = None
    time: TimeOfDay = None
    minute: Minute = None


@entry(
    DECIDED,
    Form("Roads", "A road is slow"),
    words=["Road slower by {delay} minutes {where}"],
    body="SlowBody",
)
class SlowRoad:
    """Mark a road as slow."""

    delay: Annotated[
        float, Command("How much longer it takes to pass there.", "MIN"), Page("Minutes longer")
    ]
    _: KW_ONLY
    at: OnRoad = None
    between: Between = None
    minute: Minute = None
    preview: Preview = False


@entry(
    DECIDED,
    Form("Roads", "A road is open again"),
    words=["Road open again {where}"],
    body="ReopenBody",
)
class ReopenRoad:
    """End a closure or a delay.

    A road that was closed from the start opens as far as the next junctions.
    """

    _: KW_ONLY
    # The console offers a list of the changed roads, whose choice fills one of these two.
    at: Annotated[OnRoad, Page("Which", control="change")] = None
    between: Annotated[tuple[str, str] | None, _BETWEEN] = None
    time: TimeOfDay = None
    minute: Minute = None
    preview: Preview = False


@entry(
    DECIDED,
    Form("Roads", "Have a drone check a road", "It goes there after the leg that it is on."),
    words=["Check {stretch}", "Check the road {where}"],
)
class CheckRoad:
    """Have a drone look at a stretch of road, or at any point on a road."""

    stretch: Annotated[
        str | None,
        Command("Its name, such as 'stretch 3', or only its number."),
        Page("Stretch, such as stretch 3", control="village"),
    ] = None
    _: KW_ONLY
    at: Annotated[OnRoad, Page("Or a position on the road", control="road")] = None
    vehicle: Annotated[
        str | None,
        Command("Default: the drone that can be there soonest.", "NAME"),
        Page("Drone", hint="The one that can be there soonest", control="drone"),
    ] = None
    minute: Minute = None
    preview: Preview = False


@entry(
    DECIDED,
    Form("Villages", "A village is urgent"),
    words=["{village} is urgent"],
    body="VillageBody",
)
class MarkUrgent:
    """Send the truck that can be there soonest."""

    village: Village
    _: KW_ONLY
    minute: Minute = None
    preview: Preview = False


@entry(
    DECIDED, Form("Villages", "Send a vehicle to a village"), words=["Send {vehicle} to {village}"]
)
class Send:
    """Send this vehicle to a village, after the leg that it is on."""

    vehicle: Vehicle
    village: Village
    _: KW_ONLY
    minute: Minute = None
    preview: Preview = False


@entry(DECIDED, Form("Villages", "Add a village"), words=["Add {village}"], body="NewVillageBody")
class AddVillage:
    """Add a village, or take back one that was dropped."""

    village: Annotated[str, Command("Its name."), Page("Name")]
    _: KW_ONLY
    at: Annotated[
        Position | None,
        Command("Not needed for one that was dropped.", "LAT,LON"),
        Page("Position", control="position"),
    ] = None
    people: Annotated[float | None, Command("How many live there.", "N"), Page("People")] = None
    demand: Annotated[
        float | None,
        Command("What it needs if it is damaged.", "AMOUNT"),
        Page("Aid needed", control="amount"),
    ] = None
    minute: Minute = None
    preview: Preview = False


@entry(
    DECIDED,
    Form("Villages", "Move a village's stop", "Its people fetch the aid from there."),
    words=["Move the stop of {village}"],
)
class MoveStop:
    """Move a village's stop to where trucks can get, for a handover on foot."""

    village: Village
    _: KW_ONLY
    at: Annotated[
        Position | None,
        Command("Default: the nearest point that a truck reaches.", "LAT,LON"),
        Page("Position", hint="The nearest point that a truck reaches", control="position"),
    ] = None
    minute: Minute = None
    preview: Preview = False


@entry(
    DECIDED,
    Form("Villages", "Drop a village"),
    words=["Send nobody to {village}"],
    body="VillageBody",
)
class DropVillage:
    """Send nobody to a village any more, as when others look after it."""

    village: Village
    _: KW_ONLY
    minute: Minute = None
    preview: Preview = False


@entry(
    DECIDED,
    Form(
        "Vehicles",
        "Hold, as for the night",
        "Trucks stop where they are. A drone in the air flies home first.",
    ),
    words=["Hold {vehicle}", "Hold everybody"],
)
class Hold:
    """Stop a vehicle, or everybody.

    A drone in the air flies home first.
    """

    vehicle: VehicleOrAll = None
    _: KW_ONLY
    time: TimeOfDay = None
    minute: Minute = None
    preview: Preview = False


@entry(
    DECIDED,
    Form("Vehicles", "Lengthen a shift", "For today alone. No drone flies after sunset."),
    words=["{vehicle} works {minutes} minutes longer"],
)
class LengthenShift:
    """Let one crew work longer today.

    That goes for the shift that is under way, or else for the one that has just ended.
    """

    vehicle: Vehicle
    minutes: Annotated[float, Command("How much longer, in minutes."), Page("Minutes longer")]
    _: KW_ONLY
    time: TimeOfDay = None
    minute: Minute = None
    preview: Preview = False


@entry(
    DECIDED,
    Form("Vehicles", "Resume"),
    words=["Resume {vehicle}", "Resume everybody"],
    body="HoldBody",
)
class Resume:
    """End the hold of a vehicle, or of everybody."""

    vehicle: VehicleOrAll = None
    _: KW_ONLY
    time: TimeOfDay = None
    minute: Minute = None
    preview: Preview = False


@entry(
    REPORTED,
    Form(
        "Vehicles",
        "A vehicle is lost",
        "Its villages go to the others. A drone that has landed in the field counts as lost, "
        "until you fetch it and add it again.",
    ),
    words=["{vehicle} is lost"],
    body="LostBody",
)
class LoseVehicle:
    """Record that a vehicle is out of service."""

    vehicle: Vehicle
    _: KW_ONLY
    time: TimeOfDay = None
    minute: Minute = None


@entry(
    REPORTED,
    Form(
        "Vehicles", "Add a vehicle", "In all that you leave blank, it is like the last of its kind."
    ),
    words=["Add {name}", "Add a {kind}"],
    body="AddedBody",
)
class AddVehicle:
    """Record one more vehicle, by default like the last of its kind.

    It starts from its base.
    """

    kind: Annotated[Sort, Command("truck, 4x4, helicopter or drone."), Page("Kind")]
    _: KW_ONLY
    name: Annotated[str | None, Command("Its call sign.", "NAME"), Page("Call sign")] = None
    base: Annotated[
        str | None, Command("One of the depots.", "NAME"), Page("Base", control="village")
    ] = None
    capacity: Annotated[
        float | None, Command("What a truck holds.", "AMOUNT"), Page("Carries", control="amount")
    ] = None
    endurance: Annotated[
        float | None,
        Command("Of a flight on one battery or tank.", "MIN"),
        Page("Minutes per battery or tank"),
    ] = None
    weight: Annotated[
        float | None,
        Command("Its weight when loaded.", "TONNES", _ON_THE_GROUND),
        Page("Weight loaded, t"),
    ] = None
    speed: Annotated[
        float | None, Command("Its cruising speed.", "KM/H", _HELICOPTER), Page("Helicopter's km/h")
    ] = None
    refuel_time: Annotated[
        float | None, Command("To refuel it.", "MIN", _HELICOPTER), Page("Minutes to refuel")
    ] = None
    time: TimeOfDay = None
    minute: Minute = None


@entry(CLOCK_AND_LOG, Form("Time", "When the crews set out"), words=["The crews set out"])
class StartClock:
    """Say that the crews set out. That time becomes minute 0."""

    time: Annotated[
        str | datetime | None,
        Command("When the crews set out. Default: now.", "HH:MM"),
        Page("They set out at", hint=_TIME_HINT),
    ] = None


@entry(CLOCK_AND_LOG, Form("Time", "The clock is wrong"), words=["Set the time"])
class SetTime:
    """Say what time it is, if this computer's clock is wrong.

    Entries that would then lie in the future are timed anew.
    """

    time: Annotated[str | datetime, Command("Such as 14:20."), Page("It is now", hint="14:20")]


@entry(ORDERS, words=["Orders radioed to {vehicle}", "Orders radioed to everybody"])
class Radioed:
    """Record that a crew, or every crew, has its orders.

    An order that has changed since the entry `number` stays marked as one to radio.
    """

    vehicle: VehicleOrAll = None
    _: KW_ONLY
    number: Annotated[int | None, Command("Only orders up to this entry of the log.", "N")] = None


@entry(CLOCK_AND_LOG, words=["Undo entry {number}", "Take back an entry that was waiting"])
class Undo:
    """Take back a wrong entry. It stays in the log, marked as undone."""

    number: Annotated[
        int | None, Command("Its number in the log. Default: the latest, other than radioed.")
    ] = None


ENTRIES = entries_among(globals().values())
"""Every entry, by the name of its method."""
