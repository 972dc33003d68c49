"""The examples in rule files, run as tests, and the checks of a whole library."""
