"""What the readers of the transmission operators' exchange formats, PSS/E and CGMES, have in common."""
