"""Jobs and networks in Redis, the rq workers that solve them, and the processes that keep it all running."""
