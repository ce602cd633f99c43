"""Every trip of a small school."""
