"""From files and the command line to validated jobs. Nothing after this package reads user input."""
