"""Sweeps, searches and comparisons, over any topic."""
