"""From a map's ways and tags to a network with the district's places on it."""
