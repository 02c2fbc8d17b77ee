"""From elements to a system: switches joined, islands, phase shifts, earthing and assembled matrices."""
