"""Altair charts and maps."""
