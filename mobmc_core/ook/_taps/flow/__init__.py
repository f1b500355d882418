"""The taps of a moving link in a flow, where a place is a distance and an angle."""
