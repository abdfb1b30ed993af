"""The searches. They ask for scores and know nothing of the kernel or of Ray."""
