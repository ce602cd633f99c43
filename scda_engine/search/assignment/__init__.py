"""Least-cost assignment with room for many rows in a column."""
