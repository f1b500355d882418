"""A sphere in a uniform flow, where a place is a distance and an angle."""
