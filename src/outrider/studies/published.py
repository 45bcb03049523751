"""The figures that Neugebauer, Otto and Schmidt publish (arXiv:2603.23135).

Each entry is the worst and the median competitive ratio, for α = 0.25, 0.5, 1, 2 and 4.
"""

_BY_POLICY = {
    "optimistic": "1.24/1.06 1.46/1.17 1.95/1.49 1.92/1.52 1.86/1.32",
    "regretless": "1.15/1.03 1.32/1.07 1.49/1.16 1.95/1.23 2.74/1.27",
    "efha": "4.82/4.37 2.85/2.46 1.98/1.60 1.76/1.22 1.77/1.09",
    "efhs": "5.44/4.95 3.40/3.11 2.60/2.28 2.16/1.72 1.96/1.36",
    "truck-only": "1.19/1.06 1.35/1.17 1.69/1.37 2.70/1.47 4.58/1.47",
}

_BY_FACTOR: dict[tuple[str, object], str] = {
    ("optimistic", 0.1): "1.22/1.00 1.34/1.20 1.80/1.19 1.93/1.31 1.97/1.46",
    ("regretless", 0.1): "1.14/1.03 1.23/1.09 1.51/1.13 2.18/1.72 4.12/2.87",
    ("optimistic", 0.3): "1.18/1.07 1.40/1.17 1.82/1.46 1.80/1.53 1.43/1.31",
    ("regretless", 0.3): "1.09/1.04 1.19/1.08 1.38/1.18 1.95/1.24 2.27/1.26",
    ("optimistic", 0.5): "1.21/1.08 1.42/1.28 1.90/1.53 1.81/1.52 1.56/1.30",
    ("regretless", 0.5): "1.12/1.03 1.19/1.13 1.43/1.17 1.70/1.26 1.74/1.27",
    ("optimistic", 0.7): "1.24/1.14 1.40/1.26 1.80/1.44 1.51/1.36 1.28/1.23",
    ("regretless", 0.7): "1.14/1.02 1.20/1.06 1.24/1.12 1.28/1.08 1.27/1.13",
    ("optimistic", 0.9): "1.23/1.13 1.44/1.23 1.55/1.38 1.45/1.28 1.29/1.20",
    ("regretless", 0.9): "1.14/1.00 1.14/1.04 1.20/1.04 1.20/1.04 1.20/1.04",
    ("optimistic", "random"): "1.18/1.07 1.40/1.17 1.82/1.46 1.80/1.53 1.43/1.31",
    ("regretless", "random"): "1.09/1.04 1.19/1.08 1.38/1.18 1.95/1.24 2.27/1.26",
    ("optimistic", "1-center"): "1.20/1.11 1.43/1.11 1.71/1.28 1.88/1.37 1.75/1.28",
    ("regretless", "1-center"): "1.14/1.06 1.34/1.10 1.64/1.21 2.66/1.63 3.31/1.87",
    ("optimistic", "2-center"): "1.18/1.01 1.19/1.05 1.91/1.62 1.80/1.52 1.48/1.31",
    ("regretless", "2-center"): "1.23/1.07 1.36/1.10 1.40/1.18 2.22/1.40 3.52/1.41",
    ("optimistic", "coastal"): "1.22/1.09 1.41/1.21 1.90/1.53 1.80/1.53 1.81/1.32",
    ("regretless", "coastal"): "1.16/1.05 1.27/1.12 1.50/1.20 2.06/1.31 4.09/1.46",
    ("optimistic", "mountain"): "1.18/1.00 1.42/1.22 1.78/1.48 1.85/1.54 1.59/1.34",
    ("regretless", "mountain"): "1.14/1.06 1.22/1.08 1.44/1.17 2.06/1.31 2.37/1.35",
    ("optimistic", 13): "1.19/1.00 1.41/1.12 1.88/1.51 1.80/1.61 1.67/1.34",
    ("regretless", 13): "1.15/1.01 1.32/1.02 1.38/1.11 1.84/1.24 2.74/1.36",
    ("optimistic", 15): "1.24/1.00 1.46/1.18 1.95/1.55 1.92/1.52 1.83/1.36",
    ("regretless", 15): "1.07/1.01 1.14/1.06 1.37/1.16 1.92/1.22 2.25/1.34",
    ("optimistic", 18): "1.18/1.07 1.40/1.17 1.82/1.46 1.80/1.53 1.43/1.31",
    ("regretless", 18): "1.09/1.04 1.19/1.08 1.38/1.18 1.95/1.24 2.27/1.26",
    ("optimistic", 21): "1.19/1.08 1.40/1.24 1.66/1.50 1.74/1.39 1.86/1.32",
    ("regretless", 21): "1.14/1.04 1.22/1.12 1.49/1.20 1.51/1.23 2.08/1.24",
}


def published(policy: str, level: object = None) -> list[tuple[float, float]]:
    """Return the paper's worst and median ratio for each α, or an empty list if it has none.

    They come from its table of policies. With a `level`, which is a damage probability, a graph
    class or a size, they come from its table of factors.
    """
    entries = _BY_POLICY.get(policy, "") if level is None else _BY_FACTOR.get((policy, level), "")
    return [(float(entry[:4]), float(entry[5:])) for entry in entries.split()]
