"""Adding a district, and showing it with its settings."""
