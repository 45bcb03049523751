"""How many random cases the tests try. OUTRIDER_EXAMPLES raises all of them alike."""

import os

_USUAL = 40
EXAMPLES = int(os.environ.get("OUTRIDER_EXAMPLES", _USUAL))


def seeds(usual, first=0):
    """Return the seeds to try: `usual` of them from `first` on, scaled by OUTRIDER_EXAMPLES.

    With more examples, the seeds below `first` are the first to be added.
    """
    count = max(1, usual * EXAMPLES // _USUAL)
    start = min(first, max(0, first + usual - count))
    return range(start, start + count)
