"""The sizes past which input is refused."""

MAX_STATIONS = 50_000
MAX_SESSIONS = 50_000
MAX_RECEIVERS = 32
MAX_FILE_BYTES = 256 * 2**20
MAX_MOVE_COST = 10**9
DECIMALS = 6
# Linear programmes count in doubles, which hold every whole number up to here.
MAX_TOTAL = 2**53
