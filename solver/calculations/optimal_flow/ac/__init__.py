"""The AC optimal flow, by our interior-point method."""
