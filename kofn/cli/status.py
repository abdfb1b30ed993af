"""The exit status of each way that a command can end."""

DONE, FAILED, BAD_INPUT, MISSED_TARGET, INTERRUPTED = 0, 1, 2, 3, 130
