"""Files to a district: sources, then sheets, then tables with named columns, then places."""
