"""What a command shows: results, errors and progress."""
