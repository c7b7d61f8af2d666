"""The kinds of risk factor. Each file has one: its levels, its shock, its measures of risk and its history."""
