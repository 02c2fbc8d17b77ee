"""The parts of the short-circuit study: each method's circuit, the fault's equations, and the state during one."""
