"""The command line: click commands made from the declared options. Nothing heavy is imported until one is named."""
