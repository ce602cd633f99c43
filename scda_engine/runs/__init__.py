"""Work in the background: worker processes, their events, and the queue that they wait in."""
