import numpy as np
import pytest

from cgnsview.sids import build, units
from tests.sids.trees import FLOW, LEFT, at, sound_tree, with_node, without

DENSITY = f"{FLOW}/Density"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("Density", "kg/m³"),
        ("Pressure", "Pa"),
        ("MomentumX", "kg/(m²·s)"),
        ("VorticityZ", "1/s"),
        ("CoordinateTheta", "rad"),
        ("SpeciesDensityO2", "kg/m³"),
        ("Mach", ""),
        ("Mine", ""),
        ("MagneticFieldX", ""),
    ],
)
def test_unit_of_a_standard_name(name, text):
    assert units.unit_text(at(with_node(FLOW, build.array(name, [1.0])), f"{FLOW}/{name}")) == text


def test_the_nearest_units_win():
    assert units.units_of(at(sound_tree(), DENSITY)).path == "/Base/DimensionalUnits"
    root = with_node(LEFT, build.units("Slug", "Foot", angle="Degree"))
    assert units.units_of(at(root, DENSITY)).path == f"{LEFT}/DimensionalUnits"
    assert (units.unit_text(at(root, DENSITY)), units.angle_unit(at(root, DENSITY))) == ("slug/ft³", "Degree")
    assert units.angle_unit(at(root, "/Base/Right")) == "Radian"
    assert units.angle_unit(at(without("/Base/DimensionalUnits"), DENSITY)) is None


def test_stated_exponents_win_over_the_name():
    exponents = build.named("DimensionalExponents_t", np.array([0, 0.5, -1, 0, 0], "f4"))
    assert units.unit_text(at(with_node(DENSITY, exponents), DENSITY)) == "m^0.5/s"


def test_normalised_data_get_their_unit_once_converted():
    root = with_node(FLOW, build.data_class("NormalizedByDimensional"))
    place = at(with_node(DENSITY, build.named("DataConversion_t", [1.5, 2.0]), root), DENSITY)
    assert (units.unit_text(place), units.unit_text(place, converted=True)) == ("", "kg/m³")
    assert units.conversion_of(place).apply(np.array([2])).tolist() == [5.0]
    unknown = with_node(FLOW, build.data_class("NormalizedByUnknownDimensional"))
    assert units.unit_text(at(unknown, DENSITY), converted=True) == ""
