"""The paper's bounds (`guarantees`), its `extremes` and its `adversaries`.

Lemmas have their numbers in Neugebauer, Otto and Schmidt, arXiv:2603.23135.
"""
