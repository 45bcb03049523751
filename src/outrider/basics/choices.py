"""The fixed words that users choose among. They lie here so that `--help` can list them quickly."""

from typing import Literal

Kind = Literal["truck", "drone"]
Objective = Literal["last-return", "last-delivery", "waiting"]
Method = Literal["auto", "dp", "milp", "search"]
Autopilot = Literal["ardupilot", "px4", "dji"]
DjiModel = Literal["m3e", "m3t", "m3m", "m30", "m30t", "m300", "m350"]

Reported = Literal["damaged", "intact", "delivered", "arrived"]
"""What a crew or a caller can say of a village."""

Verdict = Literal["damaged", "intact"]
"""What a village can be found to be."""

Nights = Literal["base", "field"]
"""Where the crews of trucks sleep."""
