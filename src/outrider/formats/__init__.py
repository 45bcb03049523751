"""Readers and writers for the syntax of each file format. `inputs` gives the contents a meaning."""
