"""Each element's physics, from nameplate to per-unit admittance, for each sequence."""
