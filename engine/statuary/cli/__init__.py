"""The statuary command. Each command is a module with `add_arguments` and `run`."""
