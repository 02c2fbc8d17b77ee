"""What stores: jobs and networks in Redis, changed only by the atomic steps of the ledger."""
