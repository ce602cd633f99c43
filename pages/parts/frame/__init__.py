"""What every page stands in: the router, the lock, the session, text, charts and runs."""
