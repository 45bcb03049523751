"""The paper's bounds (`guarantees`), its extreme instances (`extremes`) and its `adversaries`.

Lemmas are numbered as in Neugebauer, Otto and Schmidt, arXiv:2603.23135.
"""
