"""Choose bells and routes together: for fewest buses, then the fewest and smallest changes."""
