"""Ruin and recreate over whole bus days, with bus types, windows and shared trips."""
