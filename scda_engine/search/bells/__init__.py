"""Annealing on bells."""
