"""Sets of times, as spans that are in order and do not touch."""

from collections.abc import Iterable

Spans = tuple[tuple[float, float], ...]


def merged(spans: Iterable[tuple[float, float]]) -> Spans:
    """Return the times that lie in any of the spans. Those of no length are left out."""
    joined: list[tuple[float, float]] = []
    for begins, ends in sorted(span for span in spans if span[0] < span[1]):
        if joined and begins <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(ends, joined[-1][1])
        else:
            joined.append((begins, ends))
    return tuple(joined)


def common(ones: Spans, others: Spans) -> Spans:
    """Return the times that lie in both sets."""
    shared, one, other = [], 0, 0
    while one < len(ones) and other < len(others):
        shared.append((max(ones[one][0], others[other][0]), min(ones[one][1], others[other][1])))
        if ones[one][1] < others[other][1]:
            one += 1
        else:
            other += 1
    return merged(shared)
