"""How many random cases the tests try. OUTRIDER_EXAMPLES raises all of them alike."""

import os

_USUAL = 40
EXAMPLES = int(os.environ.get("OUTRIDER_EXAMPLES", _USUAL))


def seeds(usual, first=0):
    return range(first, first + max(1, usual * EXAMPLES // _USUAL))
