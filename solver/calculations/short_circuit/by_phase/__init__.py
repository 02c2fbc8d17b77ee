"""Fault currents by phase, on the network of the unbalanced flow."""
