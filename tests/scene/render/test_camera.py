import numpy as np

from cgnsview.scene.render.camera import rotation_facing, view_rotation, with_surroundings

SQUARE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], float)
CUBE = np.concatenate([SQUARE, np.add(SQUARE, (0, 0, 1))])


def test_only_a_patch_seen_edge_on_turns_the_camera():
    edge_on, oblique = view_rotation("+x"), view_rotation("oblique")
    assert abs(rotation_facing(SQUARE, edge_on)[2, 2]) > 0.5
    assert rotation_facing(SQUARE, oblique) is oblique
    assert rotation_facing(CUBE, edge_on) is edge_on
    assert rotation_facing(SQUARE[[0, 1, 1]], edge_on) is edge_on


def test_surroundings_end_where_the_mesh_does():
    assert np.ptp(with_surroundings(0.45 + CUBE / 10, CUBE)) > 0.2
    np.testing.assert_array_equal(with_surroundings(CUBE, CUBE), CUBE)
