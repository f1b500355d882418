"""From a channel and a schedule to the matrix of the release program."""
