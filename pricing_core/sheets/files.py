"""The files of one request."""

from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.formats.detect import grids_of
from pricing_core.sheets.formats.grid import Grid
from pricing_core.sheets.options import QuoteOptions
from pricing_core.sheets.reading.ore import with_ore_header
from pricing_core.sheets.reading.search import Heading, Kind

# What a packed file may unpack to in the library, in bytes. The service takes its limit on a body.
DEFAULT_SIZE_LIMIT = 256 * 2**20

# A file's bytes, or a data frame that is a grid already.
Source = bytes | Grid


class Files:
    """The opened files of a request. A workbook that holds all the sheets is opened once."""

    def __init__(self, options: QuoteOptions, size_limit: int):
        self._encoding, self._size_limit = options.encoding, size_limit
        self._opened: dict[Source, list[Grid]] = {}
        self._claimed: dict[Kind, Heading] = {}

    def grids(self, data: Source) -> list[Grid]:
        if data not in self._opened:
            grids = [data] if isinstance(data, Grid) else grids_of(data, self._encoding, self._size_limit)
            self._opened[data] = with_ore_header(grids)
        return self._opened[data]

    def require_unclaimed(self, heading: Heading, kind: Kind) -> None:
        """Refuses a table that was read as another kind of sheet. A sheet of spreads can pass for one of rates."""
        for other, claimed in self._claimed.items():
            if other != kind and heading.overlaps(claimed):
                raise InvalidInputError(
                    f"The same table fits as {other} and as {kind}. Send the {kind}, or give `{kind}_worksheet`."
                )
        self._claimed[kind] = heading
