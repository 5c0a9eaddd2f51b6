import numpy as np
import pytest

from cgnsview.mesh.interfaces.nearest import nearest


@pytest.mark.parametrize("among_themselves", [False, True])
def test_nearest_agrees_with_brute_force(among_themselves):
    random = np.random.default_rng(1)
    points, reach = random.random((300, 3)), 0.15 * random.random(300)
    targets = points if among_themselves else random.random((200, 3))
    distances = np.linalg.norm(points[:, None] - targets, axis=2)
    distances[distances == 0] = np.inf
    expected = np.where(distances.min(axis=1) <= reach, distances.argmin(axis=1), -1)
    assert 0 < np.count_nonzero(expected >= 0) < 300
    assert (nearest(points, reach, None if among_themselves else targets) == expected).all()
