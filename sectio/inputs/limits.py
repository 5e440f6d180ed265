"""The limits on what is read, set well above real use. docs/files.md lists them, and a test holds it to them."""

MEGABYTE = 10**6

FILE_BYTES = 100 * MEGABYTE  # on disk, and once unzipped
SETTINGS_BYTES = 1 * MEGABYTE
ROWS = 1_048_576  # as many as a worksheet has
COLUMNS = 16_384  # likewise
CELLS = 10_000_000
FORMULA_LENGTH = 10_000
FORMULA_DEPTH = 100  # also of dotted keys in settings
EXACT_DIGITS = 10_000  # of a formula's value as an exact fraction, which bounds its powers
