"""Ways to an error rate that several detectors share. They know no detector by name."""
