"""The parts of the contingency study: many AC outages at once, and their violations."""
