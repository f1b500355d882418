"""How the distance between carrier and receiver evolves. Each kind is one class in one file."""
