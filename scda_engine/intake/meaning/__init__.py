"""Which table a sheet holds, which column is which, and what a cell says."""
