"""The outer loops around a flow. Each asks whether a state is stable, and if not, what moves."""
