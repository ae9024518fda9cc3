"""The envelope of a metric's table, against the least of all its cones."""

import numpy as np
import pytest

from zeroext.energy.envelope import EdgeMetric


@pytest.mark.parametrize("listed", [0, 3, 8, 40])
def test_rows_in_which_most_labels_share_a_height(listed):
    rng, count = np.random.default_rng(listed), 40
    points = rng.integers(30, size=(count, 3))
    table = np.abs(points[:, None] - points).sum(axis=2).astype(float)
    shortest, nothing = table[~np.eye(count, dtype=bool)].min(), np.zeros(0)
    costs = EdgeMetric(
        nothing, nothing, np.array([2.0]), count, table.max(), nothing, table.ravel(), shortest, 0.0
    )
    for _ in range(30):
        heights, row = np.full(count, float(rng.integers(200))), np.empty(count)
        heights[rng.choice(count, listed, replace=False)] = rng.integers(250, size=listed)
        expected = (heights[:, None] + 2 * table).min(axis=0)
        costs.envelope(0, heights, heights.min(), row)
        costs.envelope(0, heights, heights.min(), heights)
        assert row.tolist() == heights.tolist() == expected.tolist()
