"""The parts of the per-unit study: the bases, the tables, and the converted network."""
