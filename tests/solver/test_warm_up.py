"""The warm-up compiles everything that a run will use."""

import subprocess
import sys

import pytest


@pytest.mark.slow
def test_no_kernel_is_left_to_compile_on_the_clock():
    code = """
import hybridsched
from hybridsched.solver.registry import NAMES
from hybridsched.solver.warm_up import compile_kernels
from numba.core.dispatcher import Dispatcher
import gc

def loaded():
    return sum(len(d.signatures) for d in gc.get_objects() if isinstance(d, Dispatcher))

compile_kernels(published=True, days=True)
before = loaded()
kinds = (120, [3], "hills"), (3100, [2], "geodesic"), (14, [2, 3], "roads")
for sessions, sizes, travel in kinds:
    network = hybridsched.generate(sessions // 2, sessions, sizes=sizes, travel=travel)
    for method in NAMES if sessions < 1000 else ["auto"]:
        hybridsched.solve(network, method=method, iterations=3, base=network.stations[0].name)
    if sessions < 1000:
        for base in None, network.stations[0].name:
            day = {"day": "06:00-22:00", "session_minutes": 200, "base": base}
            hybridsched.solve(network, iterations=3, **day)
print(loaded() - before)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0\n"
