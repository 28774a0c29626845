"""The most that input may hold. Each is far above real use, and is checked before the work that it bounds."""

from scenarios.common.errors import InputError

TOML_BYTES = 2_000_000
TABLE_BYTES = 500_000_000  # of text, unpacked, or of an archive's table
ARRAY_BYTES = 1_000_000_000  # of the arrays in a netCDF, HDF5, MATLAB or Parquet file, unpacked
WORKBOOK_BYTES = 200_000_000  # unpacked: a sheet of 500,000 rows by 8 columns takes about as much
GRAVITY_BYTES = 100_000_000  # a field of degree 1,200 takes 88 MB
MOST_ROWS = 5_000_000
MOST_CELLS = 150_000_000  # of a terrain map: two of MOLA's finest tiles
MOST_SHEET_CELLS = 20_000_000  # of a workbook, with the empty ones before each row's last
MOST_COLUMNS = 1000
MOST_PARTS = 1000  # sheets, groups, structs or packed files in one file
MOST_MATLAB_ARRAYS = 1_000_000  # with each cell, and each field of a struct array
LONGEST_LINE = 200_000  # characters in a table's line


def check_size(place: str, size: int, most: int) -> None:
    if size > most:
        raise InputError(
            f"{place}: it holds over {most / 1e6:,.0f} MB, which is the most that is read. Check that this "
            "is the file that you meant, or cut it to what is needed."
        )


def check_count(place: str, count: int, most: int, things: str) -> None:
    if count > most:
        raise InputError(f"{place}: over {most:,} {things}. Cut it to what is needed.")
