"""The subcommands of `hazardline`: `serve`, `book` and `desk`, and what the last two share."""
