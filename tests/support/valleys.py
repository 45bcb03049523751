"""A mountain region of our own making: a town, and 40 villages in the valleys around it.

Every road winds. The valleys are dead ends, but a pass joins the eastern one to the northern one,
and so offers a detour. The road round the lake is one-way. Points are in metres from the town.
"""

from itertools import pairwise

import numpy as np

from tests.support.maps import degrees, on_map, road

DEPOT = "Town"
# Each valley has the place at which it begins, the step from one village to the next, and those.
_VALLEYS = [
    (DEPOT, (200, 1600), "Alder Ash Aspen Beech Birch Cedar Elm"),
    ("Ash", (-1500, 700), "Fir Hazel Holly Larch Lime"),
    (DEPOT, (1700, 500), "Basalt Chalk Flint Granite Gypsum Marble Quartz"),
    ("Chalk", (900, -1400), "Shale Slate Tuff"),
    (DEPOT, (-600, -1800), "Crane Dove Finch Heron Owl Raven"),
    ("Dove", (1500, -800), "Robin Stork Swift Wren"),
    ("Crane", (-1700, -200), "Badger Fox Hare Lynx"),
]
_PASS = {"Saddle": (3800, 3900)}
_LAKE = {"Perch": (-2500, 900), "Pike": (-4500, 600), "Trout": (-3000, -400)}


def _places_and_stretches():
    places = {DEPOT: (0, 0)} | _PASS | _LAKE
    stretches = [("Flint", "Saddle"), ("Saddle", "Aspen")]
    for mouth, step, villages in _VALLEYS:
        for below, above in pairwise([mouth, *villages.split()]):
            places[above] = tuple(np.add(places[below], step))
            stretches.append((below, above))
    return places, stretches


PLACES, _STRETCHES = _places_and_stretches()


def _winding(below, above):
    """Three bends to each side, which make the road about half as long again."""
    start, end = np.array(PLACES[below]), np.array(PLACES[above])
    along, across = end - start, (end - start)[::-1] * (-1, 1)
    shares = np.linspace(0, 1, 25)[:, None]
    return start + shares * along + 0.09 * np.sin(6 * np.pi * shares) * across


def just_before(below, above):
    """The latitude and longitude of a point on the road between two neighbours, near the second."""
    return tuple(degrees(_winding(below, above)[20])[::-1])


def read_valleys(folder):
    """With 3 trucks, 2 drones, a battery of 35 minutes, and 10 minutes to unload."""
    roads = [road(_winding(*ends)) for ends in _STRETCHES]
    roads += [road(_winding(*ends), oneway="yes") for ends in pairwise([DEPOT, *_LAKE, DEPOT])]
    fleet = {"trucks": 3, "drones": 2, "truck_speed": 30, "drone_endurance": 35}
    return on_map(folder, roads, places=PLACES, depot=DEPOT, service_time=10, **fleet).region
