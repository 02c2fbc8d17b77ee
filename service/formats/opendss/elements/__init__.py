"""The converters from OpenDSS's objects to rows of our tables, with a module for each kind of element."""
