"""Many flows on one grid, solved and read at once, as one by one most of their time would go to Python.

They give the `Assessment` of single flows, and property tests hold the two equal. Whatever they do not model, and each
case that they do not bring to a plausible solution, is left to the single flow.
"""
