"""The `mpdr` command. Its public surface is the command line."""

__all__: list[str] = []
