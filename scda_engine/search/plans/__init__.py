"""Ruin and recreate over trips, each matched to a next school."""
