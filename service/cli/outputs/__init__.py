"""What a command shows: results, faults and progress."""
