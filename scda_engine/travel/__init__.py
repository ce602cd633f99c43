"""Drive times on real roads, from an OpenStreetMap extract."""
