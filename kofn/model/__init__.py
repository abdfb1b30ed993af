"""Cases and strategies: validated once, immutable, and free of engines and files."""

TOLERANCE = 1e-9  # output this share below demand still meets it
