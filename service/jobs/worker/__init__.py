"""A worker claims a task, solves it and reports the outcome."""
