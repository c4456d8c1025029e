"""Sizes past which censkit refuses at once, before it allocates anything."""

MAX_UNITS = 1_000_000
MAX_REPLICATIONS = 10_000_000
MAX_OUTLIERS = 200

MAX_FILE_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000  # of a workbook, which is a zip archive
MAX_ROWS = 1_100_000  # above a spreadsheet's 1,048,576, so a title and blank rows fit
MAX_CELLS = 12_000_000
MAX_SAVED_TEXT = 32_767  # characters that one spreadsheet cell holds
