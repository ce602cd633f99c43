"""Tables, charts and hand-outs. Every figure here comes from replaying a plan."""
