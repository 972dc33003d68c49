"""The add-in: its VBA, its starter workbook, and the commands that set it up and diagnose it."""
