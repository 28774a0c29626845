"""The most that input may hold. Each is far above real use, and is checked before the work that it bounds."""

from scenarios.common.errors import InputError

TOML_BYTES = 2_000_000
TABLE_BYTES = 500_000_000  # of text, or of an archive's table
ARRAY_BYTES = 1_000_000_000  # of a netCDF file's variables, unpacked
GRAVITY_BYTES = 100_000_000  # a field of degree 1,200 takes 88 MB
MOST_ROWS = 5_000_000
MOST_CELLS = 150_000_000  # of a terrain map: two of MOLA's finest tiles
MOST_COLUMNS = 1000


def check_size(place: str, size: int, most: int) -> None:
    if size > most:
        raise InputError(
            f"{place}: it holds over {most / 1e6:,.0f} MB, which is the most that is read. Check that this "
            "is the file that you meant, or cut it to what is needed."
        )
