"""The sizes past which input is refused."""

MAX_STATIONS = 50_000
MAX_SESSIONS = 50_000
MAX_RECEIVERS = 32  # In one party.
MAX_PARTIES = 20
MAX_DAY = 10_000  # The last day that a calendar or a rule may name.
MAX_SKY_DAYS = 1000  # The days for which the planner computes the sky.
MAX_STATION_DAYS = 1_000_000  # Those days times the stations.
MAX_PAIRS = 4_000_000  # Agents times items, in an assignment problem.
MAX_FILE_BYTES = 256 * 2**20
MAX_MOVE_COST = 10**9
DECIMALS = 6  # The solvers see costs to this many decimals.
# Linear programmes use doubles, which are exact for integers up to this total cost.
MAX_TOTAL = 2**53
