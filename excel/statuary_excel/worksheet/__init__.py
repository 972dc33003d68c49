"""What happens when a cell calls a worksheet function."""
