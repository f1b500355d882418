"""One module a page: its layout, and any requests of its own."""
