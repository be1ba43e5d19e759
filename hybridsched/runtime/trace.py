"""A run's costs and bound over time, thinned as it grows so that a long run's trace is small."""

from hybridsched.survey.result import Sample

_MAX_SAMPLES = 600


class Trace:
    """Keeps the first sample, the latest, and evenly spaced ones between."""

    def __init__(self) -> None:
        self._kept: list[Sample] = []
        self._latest: list[Sample] = []
        self._seen, self._stride = 0, 1

    def add(self, sample: Sample) -> None:
        self._latest = [sample]
        if self._seen % self._stride == 0:
            self._kept.append(self._latest.pop())
        self._seen += 1
        if len(self._kept) > _MAX_SAMPLES:
            # Early samples are all kept, because plots have a logarithmic time axis.
            self._kept[_MAX_SAMPLES // 6 :] = self._kept[_MAX_SAMPLES // 6 :: 2]
            self._stride *= 2

    def samples(self) -> tuple[Sample, ...]:
        return (*self._kept, *self._latest)
