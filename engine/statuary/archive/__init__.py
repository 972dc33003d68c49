"""Records of runs: all that a result rested on, in one zip file, and the checking of it."""
