"""A run in words and pictures, drawn from its folder alone."""
