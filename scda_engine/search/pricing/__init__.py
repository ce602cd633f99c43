"""The trips of least reduced cost, for the lower bound."""
