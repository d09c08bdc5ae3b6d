"""The `ledcore` command: it parses, calls and prints."""
