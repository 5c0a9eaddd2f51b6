import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from cgnsview.mesh.interfaces.periodic import PeriodicTransform

vectors = st.tuples(*[st.floats(-180, 180).map(lambda value: round(value, 1))] * 3)


@given(vectors, vectors, vectors)
@example((1, 2, 3), (20, 90, 50), (4, 5, 6))
@example((0, 0, 0), (90, 0, 90), (0, 0, 0))
def test_the_reverse_undoes_the_periodic_transform(centre, angles, translation):
    periodicity = PeriodicTransform(centre, angles, translation, "Degree")
    assert periodicity.reversed().matrix @ periodicity.matrix == pytest.approx(np.eye(4), abs=1e-6)
