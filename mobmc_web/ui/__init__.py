"""The pieces that pages are laid out from. The scripts in assets/js find them by id and by data attributes."""
