"""What a receiver sees of one molecule from a known distance. Each kind is one class in one file."""
