"""The dashboard and the command line. Its commands, flags and routes are public; its Python names are not."""
