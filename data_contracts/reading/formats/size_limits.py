"""The largest input that is read. Anything larger is refused before it is parsed."""

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 5_000
MAX_SHEET_CELLS = 20_000_000
