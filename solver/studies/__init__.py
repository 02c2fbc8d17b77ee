"""One study per calculation: check, solve, tabulate."""
