"""Measurements, each beside a peer or a baseline in the same run. docs/benchmarks.md says how to run them."""
