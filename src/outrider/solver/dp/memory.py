"""Refuses an exact method before it runs out of memory."""

import math

from outrider.basics.errors import TooLargeError

_ALWAYS_FITS = 1 << 26  # bytes


def check_memory(needed: int, villages: int) -> None:
    """Raise `TooLargeError` if `needed` bytes are over 90% of the free memory.

    The number of `villages` is only for the message.
    """
    if needed <= _ALWAYS_FITS:
        return
    import psutil

    free = psutil.virtual_memory().available
    if needed > 0.9 * free:
        raise TooLargeError(
            f"The dp method needs {_in_words(needed)} of memory for {villages} villages, and "
            f"{_in_words(free)} is free. Use --method search, or auto."
        )


def _in_words(size: int) -> str:
    if size < 10**15:
        return f"{size / 1e9:,.1f} GB"
    return f"about 1e{math.log10(size) - 9:.0f} GB"
