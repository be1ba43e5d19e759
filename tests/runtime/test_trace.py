"""The trace of a run's costs."""

from hybridsched.runtime.trace import Trace
from hybridsched.survey.result import Sample


def test_a_long_trace_is_thinned_but_keeps_its_ends():
    trace = Trace()
    for n in range(100_000):
        trace.add(Sample(n, 0, 0, 0, 0, None))
    kept = [sample.iteration for sample in trace.samples()]
    assert (kept[0], kept[-1]) == (0, 99_999)
    assert kept == sorted(set(kept))
    assert len(kept) < 700
