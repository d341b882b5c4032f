"""The command line: thin click commands over shared option groups. Nothing heavy is imported until one runs."""
