"""The network as frozen tables of arrays, the options of each calculation, and results."""
