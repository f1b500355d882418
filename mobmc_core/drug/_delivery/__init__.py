"""What given releases deliver: the moments of the rate, P_θ, and statistics along paths."""
