"""Each option, declared once. The command line, Python, HTTP and the console follow from it.

This package loads no heavy library, so that `--help` stays quick.
"""
