"""The store keeps jobs and networks in Redis, where only the ledger's atomic scripts change them."""
