"""Districts, runs and plans in one DuckDB file. The dashboard's process is its only writer."""
