"""Sparse linear algebra on one fixed pattern: ordering, block LU and the selected inverse."""
