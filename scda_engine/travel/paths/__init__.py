"""Quickest paths on the network, and their kernels."""
