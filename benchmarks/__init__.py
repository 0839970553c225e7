"""The harness behind the `cycdr` command. Its Python names are internal."""
