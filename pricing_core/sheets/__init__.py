"""Users' files, in four steps.

1. `formats` turn bytes into grids of `cells`.
2. `reading` finds a table in a grid, and keeps a record of what was read.
3. `quotes`, `rates`, `trades` and `fx` say what a table means.
4. `curves` and `desk_sheets` put those together as markets, a history and positions. Nothing here values them.
"""
