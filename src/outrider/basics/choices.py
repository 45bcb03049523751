"""The fixed words that users choose among. They lie here so that `--help` can list them quickly."""

from typing import Literal

Kind = Literal["truck", "drone"]
"""What a vehicle is to a policy. Any vehicle that brings aid is a truck, even if it flies."""
RouteKind = Literal["truck", "helicopter", "drone"]
"""What routes and orders call a vehicle."""
Sort = Literal["truck", "4x4", "helicopter", "drone"]
"""What a fleet table calls a vehicle."""
Objective = Literal["last-return", "last-delivery", "waiting"]
Method = Literal["auto", "dp", "milp", "search"]
Autopilot = Literal["ardupilot", "px4", "dji"]
DjiModel = Literal["m3e", "m3t", "m3m", "m30", "m30t", "m300", "m350"]

Reported = Literal["damaged", "intact", "delivered", "arrived"]
"""What a crew or a caller can say of a village."""

RoadWord = Literal["open", "blocked"]
"""What a stretch of road can be reported to be."""

Verdict = Literal["damaged", "intact"]
"""What a village can be found to be."""

Nights = Literal["base", "field"]
"""Where the crews of trucks sleep."""
