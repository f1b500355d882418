"""What topics are made of, and what several of them use."""
