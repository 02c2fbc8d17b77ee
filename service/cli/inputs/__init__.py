"""What a command is given: flags, variables and files."""
