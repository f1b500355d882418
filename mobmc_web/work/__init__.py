"""Long work as a row of pure chunks, described apart from whoever runs it."""
