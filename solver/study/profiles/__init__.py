"""Profiles: how fields of the network change from one time step to the next."""
