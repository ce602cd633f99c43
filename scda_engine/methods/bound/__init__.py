"""A proven least number of buses. A wrong bound is far worse than a weak one, so every step here only relaxes."""
