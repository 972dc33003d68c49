"""The typed graph, which every consumer of a rule reads, and what is true of it."""
