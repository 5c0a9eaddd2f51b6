"""Small trees with solutions, and a short way to read one."""

import numpy as np

from cgnsview.mesh.solutions.field_values import read_field
from cgnsview.mesh.solutions.fields import field_named
from cgnsview.mesh.solutions.snapshot import at_step
from cgnsview.sids import build
from cgnsview.tree.node import Node
from cgnsview.tree.place import Place
from tests.mesh.helpers import QUAD, cube, lattice_points, rind

ZONE = "/Base/Zone"


def tree_of(*children, dimensions=(3, 3)):
    return build.tree(build.base("Base", *dimensions, *children))


def block(shape, *children, name="Zone"):
    return build.structured_zone(name, lattice_points(*shape), *children)


def cube_after_faces(*children, declared=8):
    """The 2×2×2 cube: its floor is elements 1-4, its lower cells 5-8, its upper cells 9-12, stored first."""
    points, cells = cube()
    sections = (
        build.section("Upper", "HEXA_8", cells[4:], 9),
        build.section("Floor", QUAD.name, cells[:4, [0, 3, 2, 1]], 1),
        build.section("Lower", "HEXA_8", cells[:4], 5),
    )
    return build.unstructured_zone("Zone", points, declared, *sections, *children)


def numbered(*shape):
    """Each value is its own flat position, i fastest."""
    return np.arange(np.prod(shape), dtype=float).reshape(shape, order="F")


def holder(label, name, *children, value=None, **fields):
    return Node(name, label, value, [*children, *(build.array(*pair) for pair in fields.items())])


def subregion(*children, name="Region", **fields):
    return holder("ZoneSubRegion_t", name, *children, **fields)


def bc_data(kind, *children, **fields):
    return Node("Set", "BCDataSet_t", "BCWall", [*children, holder("BCData_t", f"{kind}Data", **fields)])


def descriptor(name, text):
    return Node(name, "Descriptor_t", text)


def steps(count, *children):
    return build.named(
        "BaseIterativeData_t", [count], build.array("TimeValues", np.arange(count) / 2), *children
    )


def pointers(label="ZoneIterativeData_t", **tables):
    return build.named(
        label, None, *(build.array(f"{kind}Pointers", names) for kind, names in tables.items())
    )


def rigid(name, before=(0, 0, 0), after=(0, 0, 0), degrees=(0, 0, 0)):
    origins, angles = np.array([before, after], float).T, np.array(degrees, float)
    units = build.units(angle="Degree")
    return holder(
        "RigidGridMotion_t",
        name,
        units,
        value="ConstantRate",
        OriginLocation=origins,
        RigidRotationAngle=angles,
    )


def particles(points, *children):
    coordinates = build.grid(points, name="ParticleCoordinates").replace(label="ParticleCoordinates_t")
    return Node("Spray", "ParticleZone_t", [len(points)], [coordinates, *children])


def axisymmetry(*children, point=(0.0, -1.0), direction=(1.0, 0.0)):
    vectors = {"AxisymmetryReferencePoint": np.array(point), "AxisymmetryAxisVector": np.array(direction)}
    return holder("Axisymmetry_t", "Axisymmetry", *children, **vectors)


def rotating(centre=(1.0, 1.0, 0.0), rate=(0.0, 0.0, -3.0)):
    vectors = {"RotationCenter": np.array(centre), "RotationRateVector": np.array(rate)}
    return holder("RotatingCoordinates_t", "RotatingCoordinates", **vectors)


def read(root, name, step=None, zone=ZONE, converted=False):
    field, _ = field_named(at_step(root, None), name)
    return read_field(Place(at_step(root, step)).at(zone), field, step, converted)


def of_every_kind():
    """Two steps, and fields in every kind of node and at every location."""
    face = build.point_range((1, 1, 1), (1, 3, 2))
    grid = build.grid(lattice_points(4, 3, 2) * 2, name="Moved").replace(
        value=np.array([[0.0, 6], [0, 4], [0, 2]])
    )
    flows = [
        build.solution(
            name,
            "CellCenter",
            rind(1, 1, 0, 0, 0, 0),
            VelocityX=numbered(5, 2, 1),
            VelocityY=numbered(5, 2, 1),
        )
        for name in ("Flow1", "Flow2")
    ]
    structured = block(
        (4, 3, 2),
        *flows,
        build.solution("Faces", "JFaceCenter", Flux=numbered(3, 3, 1)),
        build.zone_bc(build.bc("Wall", "BCWall", face, bc_data("Dirichlet", Temperature=numbered(6)))),
        subregion(descriptor("BCRegionName", "Wall"), Shear=numbered(6)),
        grid,
        rigid("Turn", degrees=(0, 0, 90)),
        pointers(
            FlowSolution=["Flow1", "Flow2"],
            GridCoordinates=["Null", "Moved"],
            RigidGridMotion=["Turn", "Null"],
        ),
        name="Block",
    )
    unstructured = cube_after_faces(
        build.solution("Nodes", Pressure=numbered(27)),
        build.solution("Some", "CellCenter", build.point_list([12, 5]), Limiter=numbered(2)),
        subregion(build.location("FaceCenter"), build.point_range(1, 4), Shear=numbered(4)),
        rotating(),
    )
    spray = particles(numbered(5, 3), holder("ParticleSolution_t", "Drops", Radius=numbered(5)))
    tables = build.array("ZonePointers", np.array([["Block", "Block"], ["Zone", "Null"]]))
    plane = build.base("Plane", 2, 2, block((3, 2)), axisymmetry(build.array("AxisymmetryAngle", [90.0])))
    return build.tree(
        build.base("Base", 3, 3, structured, unstructured, spray, steps(2, tables), build.units()), plane
    )
