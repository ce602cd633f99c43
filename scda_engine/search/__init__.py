"""Compiled kernels, and the arrays that they work on. Everything here is in seconds, and an afternoon."""
