"""One module or folder for each calculation, under its name in the API. None imports another."""
