"""Timings against the goals in docs/performance.md. Run them with `make bench`."""
