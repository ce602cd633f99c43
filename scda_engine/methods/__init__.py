"""The methods: each takes a district and gives a checked plan."""
