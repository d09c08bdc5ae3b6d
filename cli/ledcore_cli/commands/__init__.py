"""One module a subcommand, named after it, with the function `command`."""
