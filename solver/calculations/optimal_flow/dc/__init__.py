"""The DC optimal flow, also secure against outages."""
