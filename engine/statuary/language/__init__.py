"""Rule files as text: the grammar, the syntax tree and diagnostics."""
