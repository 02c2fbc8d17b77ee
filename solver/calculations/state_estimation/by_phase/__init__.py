"""The state estimate by phase, on the network of the unbalanced flow."""
