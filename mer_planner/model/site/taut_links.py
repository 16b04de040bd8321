"""Which links can follow each other on a shortest way.

Such a way is taut: at a corner it turns towards the obstacle, and never away from it.
"""

import numpy as np

from mer_planner.model.bounds import Floats, Indices
from mer_planner.model.site.graph import Links
from mer_planner.model.site.visibility import GAP

# A link may cut a corner by `GAP`, so its direction is uncertain: in radians, and in metres aside.
_SLACK_ANGLE, _SLACK_ASIDE = 0.01, 20 * GAP
_TURN = 2 * np.pi


def taut_links(corners: Floats, links: Links) -> tuple[Links, Indices, Indices]:
    """Sort each corner's links by their bearing. Return them with `starts` and `onward`."""
    starts = np.repeat(np.arange(len(corners)), np.diff(links.first))
    steps = corners[links.corners, :2] - corners[starts, :2]
    headings, inward = np.arctan2(steps[:, 1], steps[:, 0]), _inward(corners)
    leaving, arriving = ((headings - inward[end]) % _TURN for end in (starts, links.corners))
    slack = _SLACK_ANGLE + _SLACK_ASIDE / np.maximum(links.lengths, GAP)
    turns_right = arriving < np.pi
    least = np.where(turns_right, 0, arriving - slack)
    most = np.where(turns_right, arriving + slack, _TURN)
    # With two turns between the corners, one sorted array holds the bearings of them all.
    keys = 2 * _TURN * starts + leaving
    order = np.argsort(keys, kind="stable")
    ranges = np.column_stack([least, most]).clip(0, _TURN) + np.array([-1e-6, 1e-6])
    onward = np.searchsorted(keys[order], 2 * _TURN * links.corners[:, None] + ranges)
    return Links(links.first, links.corners[order], links.lengths[order]), starts, onward[order]


def _inward(corners: Floats) -> Floats:
    """Return the heading that halves each corner's obstacle, be that flat or sharp."""
    back, ahead = corners[:, 2:4], corners[:, 4:6]
    (x, y), (along_x, along_y) = (back + ahead).T, (ahead - back).T
    return np.asarray(np.arctan2(y - along_x, x + along_y))
