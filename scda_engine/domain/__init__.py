"""Districts, settings and plans, with the timing and the rules that every plan must keep."""
