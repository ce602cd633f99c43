"""Coordinates to points, and homes to stops."""
