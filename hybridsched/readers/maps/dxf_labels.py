"""Names for a drawing's points, from the texts that stand beside them."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from hybridsched.readers.maps.dxf_entities import Label
from hybridsched.readers.maps.map_features import Position
from hybridsched.readers.tables import headings
from hybridsched.survey.errors import quoted, quoted_list, warn

_CLEARANCE = 3  # A text is a point's label if every other point is this many times as far away.
_REACH = 30  # And if it is within this many heights of its letters.
_NAME_WORDS = headings.word_set("name names no nr num number numbers id label labels pntno")
_HEIGHT = re.compile(r"([A-Za-z]{1,4}\.? ?[=: ] ?)?[-+]?\d+[.,]\d+ ?(m|ft|')?")


def names_from_labels(
    positions: Sequence[Position],
    others: Sequence[Position],
    labels: Sequence[Label],
    layer: str | None,
    source: str,
) -> list[str]:
    """A name or "" for each position, from the texts on `layer` or else on the likeliest layer.

    `others` are the points that are not marks, whose texts must not be taken for names.
    """
    by_layer = defaultdict(list)
    for label in labels:
        if label.layer == layer or (layer is None and not _HEIGHT.fullmatch(label.text)):
            by_layer[label.layer].append(label)
    matches = {
        name: _match([*positions, *others], len(positions), texts)
        for name, texts in by_layer.items()
    }

    def merit(name: str) -> tuple[int, bool]:
        """Names differ from one another, and descriptions often do not."""
        distinct = {texts[0] for texts in matches[name].values()}
        return len(distinct), bool(set(headings.words(name)) & _NAME_WORDS)

    ranked = sorted((name for name in matches if matches[name]), key=merit, reverse=True)
    if not ranked:
        return [""] * len(positions)
    chosen, rivals = dict(matches[ranked[0]]), []
    for name in ranked[1:]:
        if chosen.keys().isdisjoint(matches[name]):  # Each kind of mark may have its own layer.
            chosen |= matches[name]
        else:
            rivals.append(name)
    if rivals:
        choice = (
            f"names come from the texts on layer {quoted(ranked[0])}, not {quoted_list(rivals)}"
        )
        warn(source, f"{choice}; --name-column chooses another layer.")
    if crowded := [texts[0] for texts in chosen.values() if len(set(texts)) > 1]:
        cause = "several texts stand by the point, and the nearest is taken as its name."
        warn(source, f"{quoted_list(crowded)}: {cause}")
    return [chosen.get(point, [""])[0] for point in range(len(positions))]


def _match(
    positions: Sequence[Position], count: int, labels: Sequence[Label]
) -> dict[int, list[str]]:
    """The texts that clearly belong to each of the first `count` points, the nearest first."""
    from scipy.spatial import KDTree

    points, anchors = np.array(positions), np.array([label.position for label in labels])
    tree = KDTree(points)
    # Programs put every label at one offset from its point, which can be nearer to another point.
    offsets = anchors - points[tree.query(anchors)[1]]
    usual = np.median(offsets, axis=0)
    tolerance = 0.01 * np.linalg.norm(usual)
    if np.sum(np.linalg.norm(offsets - usual, axis=1) <= tolerance) > max(1, len(labels) / 2):
        anchors -= usual
    distances, nearest = map(np.asarray, tree.query(anchors, k=2))
    texts = defaultdict(list)
    for i in np.argsort(distances[:, 0], kind="stable"):
        is_near = distances[i, 0] <= _REACH * labels[i].height
        if is_near and nearest[i, 0] < count and _CLEARANCE * distances[i, 0] < distances[i, 1]:
            texts[int(nearest[i, 0])].append(labels[i].text)
    return dict(texts)
