"""An interpreter of OpenDSS's commands. It builds the circuit's objects, and never solves or writes anything."""
