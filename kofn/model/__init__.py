"""Cases and strategies: validated once, immutable, and free of engines and files."""
