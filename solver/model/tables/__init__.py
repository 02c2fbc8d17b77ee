"""One file for each table of a network: its fields, and the rules between them."""
