"""What works: the rq worker, which claims a task, solves it and reports the outcome."""
