from tests.writers.sample import NAMES as NAMES  # ALIAS
