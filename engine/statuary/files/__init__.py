"""Member files in, result files out."""
