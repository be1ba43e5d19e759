"""Places labels beside their points, one after another, so that none overlaps an earlier one."""

from typing import NamedTuple

Point = tuple[float, float]
_DISTANCES = 7, 20, 36, 56
# The sides of a point on which a label is tried, with y downwards.
_DIRECTIONS = (1, -1), (1, 1), (-1, -1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1)


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


class LabelPlacer:
    def __init__(self, size: Point) -> None:
        self._size, self._taken = size, list[Box]()

    def reserve(self, box: Box) -> None:
        self._taken.append(box)

    def place(self, at: Point, width: float, height: float) -> Box | None:
        """Reserve the nearest free box in the frame, if there is one near the point."""
        x, y = at
        reach_x, reach_y = _DISTANCES[-1] + width + 2, _DISTANCES[-1] + height + 2
        near = _overlapping(self._taken, Box(x - reach_x, y - reach_y, x + reach_x, y + reach_y))
        for distance in _DISTANCES:
            for dx, dy in _DIRECTIONS:
                gap = distance * (0.8 if dx and dy else 1)
                left = x + dx * (gap + width / 2) - width / 2
                top = y + dy * (gap + height / 2) - height / 2
                box = Box(left, top, left + width, top + height)
                is_inside = (
                    min(left, top, self._size[0] - box.right, self._size[1] - box.bottom) > 1
                )
                if is_inside and not _overlapping(near, box):
                    self.reserve(Box(left - 3, top - 2, box.right + 3, box.bottom + 2))
                    return box
        return None


def _overlapping(boxes: list[Box], box: Box) -> list[Box]:
    left, top, right, bottom = box
    return [b for b in boxes if b[0] < right and left < b[2] and b[1] < bottom and top < b[3]]
