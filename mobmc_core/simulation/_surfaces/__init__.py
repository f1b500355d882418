"""Each receiver's rule in the simulators. Each kind is one class in one file."""
