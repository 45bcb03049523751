"""Experiments: which cases to run, running them anywhere, and their tables and figures."""
