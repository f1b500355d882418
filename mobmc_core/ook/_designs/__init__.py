"""The thresholds and releases that make error rates small."""
