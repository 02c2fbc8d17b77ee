"""The fast path of batches: many cases of one grid, solved and evaluated at once.

One by one, most of their time would go to Python. Each kind lists what it supports, and whatever it does not model, or
does not bring to a plausible solution, is left to the single flow. So a new feature is slow here until it opts in, but
never wrong. The cases are evaluated by the same code as a single flow, and property tests hold the two equal.
"""
