"""The solved state of each kind of flow, and the tables, violations and diagnostics that come from one."""
