"""Users' files, in three steps: `formats` turn bytes into grids, `search` finds a table in one, and a layout of
`quotes`, `rates` or `trades` says what the table means."""
