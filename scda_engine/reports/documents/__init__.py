"""What is handed over, with its templates."""
