"""The taps of a moving link whose place is a plain distance."""
