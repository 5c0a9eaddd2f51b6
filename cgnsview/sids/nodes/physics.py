"""Schema entries for equation sets, reference states, convergence histories, time and grid motion."""

from cgnsview.sids import enumerations
from cgnsview.sids.nodes.common import (
    ARRAYS,
    LOCATION,
    NOTES,
    PHYSICAL,
    RIND,
    STEPS,
    UNITS,
    choice,
    container,
    integers,
    one,
    reals,
    special,
)
from cgnsview.sids.spec import ChildSpec, NodeSpec, ValueKind

# The tables of a base, and the arrays that say how many of their names each step uses.
POINTER_COUNTS = {"ZonePointers": "NumberOfZones", "FamilyPointers": "NumberOfFamilies"}
_MODELS = enumerations.FLOW_MODELS | enumerations.PARTICLE_MODELS
_MODEL_EXPLANATIONS = {
    "GasModel_t": "The equation of state.",
    "ViscosityModel_t": "How molecular viscosity depends on temperature.",
    "ThermalConductivityModel_t": "How thermal conductivity depends on temperature.",
    "TurbulenceClosure_t": "The closure model for the Reynolds stresses.",
    "TurbulenceModel_t": "The equations that give the turbulence quantities.",
    "ThermalRelaxationModel_t": "The model of energy exchange between internal modes.",
    "ChemicalKineticsModel_t": "How the species react.",
    "EMElectricFieldModel_t": "The model of the electric field.",
    "EMMagneticFieldModel_t": "The model of the magnetic field.",
    "EMConductivityModel_t": "The model of electrical conductivity.",
    "ParticleCollisionModel_t": "The model of collisions between particles.",
    "ParticleBreakupModel_t": "How particles break up.",
    "ParticleForceModel_t": "The lift and drag on a particle.",
    "ParticleWallInteractionModel_t": "The model of particle-wall interaction.",
    "ParticlePhaseChangeModel_t": "How particles evaporate or condense.",
}
_EQUATION_DIMENSION = special(
    "EquationDimension",
    '"int"',
    "The number of space dimensions in the equations.",
    ValueKind.INTEGERS,
    shape=(1,),
)
_DIFFUSION = special(
    "DiffusionModel",
    '"int[1+...+IndexDimension]"',
    "Which second derivatives are modelled: 1 for each that is, 0 for each that is not.",
    ValueKind.INTEGERS,
    shape=("DiffusionTerms",),
)


def _model(label: str) -> NodeSpec:
    diffusion = (_DIFFUSION,) if label == "TurbulenceModel_t" else ()
    return choice(label, _MODEL_EXPLANATIONS[label], _MODELS[label], ARRAYS, *diffusion, *UNITS, *NOTES)


def _pointers(name: str, what: str, label: str, *shape: int | str) -> ChildSpec:
    explanation = f"The {what} of each step, by name; Null where there is none."
    return special(
        name, "DataArray_t", explanation, ValueKind.NAMES, shape=shape or (32, STEPS), refers_to=(label,)
    )


def _text(name: str, explanation: str) -> ChildSpec:
    return special(name, "Descriptor_t", explanation, ValueKind.TEXT, value_optional=True)


SPECS = (
    container(
        "FlowEquationSet_t",
        "The equations and models that the flow obeys.",
        *(_EQUATION_DIMENSION, one("GoverningEquations_t"), *map(one, enumerations.FLOW_MODELS), *UNITS),
    ),
    choice(
        "GoverningEquations_t",
        "The class of flow equations.",
        enumerations.GOVERNING_EQUATIONS,
        _DIFFUSION,
        *NOTES,
    ),
    container(
        "ParticleEquationSet_t",
        "The equations and models that the particles obey.",
        *(_EQUATION_DIMENSION, one("ParticleGoverningEquations_t")),
        *(*map(one, enumerations.PARTICLE_MODELS), *UNITS),
    ),
    choice(
        "ParticleGoverningEquations_t",
        "The class of particle equations.",
        enumerations.PARTICLE_GOVERNING_EQUATIONS,
        *NOTES,
    ),
    *map(_model, _MODELS),
    container(
        "ReferenceState_t",
        "Reference conditions, such as the free stream, with one value per array.",
        *(ARRAYS, _text("ReferenceStateDescription", "A description of this reference state."), *UNITS),
    ),
    container(
        "ConvergenceHistory_t",
        "Residuals and other monitors, one value per iteration.",
        *(ARRAYS, _text("NormDefinitions", "How the recorded norms are defined."), *UNITS),
        kind=ValueKind.INTEGERS,
        shape=(1,),
        fields=("Iterations",),
    ),
    container(
        "IntegralData_t", "Totals such as forces and moments, with one value per array.", ARRAYS, *UNITS
    ),
    container(
        "Gravity_t",
        "The gravity that acts on the whole base.",
        reals("GravityVector", "The acceleration due to gravity.", PHYSICAL, required=True),
        *UNITS,
    ),
    choice("SimulationType_t", "Whether the simulation is time-accurate.", enumerations.SIMULATION_TYPES),
    container(
        "BaseIterativeData_t",
        "The recorded steps: their times or iterations, and the zones in each.",
        reals("TimeValues", "The time of each step.", STEPS),
        integers("IterationValues", "The iteration at the end of each step.", STEPS),
        integers("NumberOfZones", "How many zones each step uses.", STEPS),
        _pointers("ZonePointers", "zones", "Zone_t", 65, "MaxNumberOfZones", STEPS),
        integers("NumberOfFamilies", "How many families each step uses.", STEPS),
        _pointers("FamilyPointers", "families", "Family_t", 65, "MaxNumberOfFamilies", STEPS),
        *(ARRAYS, *UNITS),
        kind=ValueKind.INTEGERS,
        shape=(1,),
        fields=(STEPS,),
        only_type="I4",
    ),
    container(
        "ZoneIterativeData_t",
        "Which of the zone's nodes belong to each step.",
        _pointers("FlowSolutionPointers", "solution", "FlowSolution_t"),
        _pointers("GridCoordinatesPointers", "grid", "GridCoordinates_t"),
        _pointers("RigidGridMotionPointers", "rigid motion", "RigidGridMotion_t"),
        _pointers("ArbitraryGridMotionPointers", "arbitrary motion", "ArbitraryGridMotion_t"),
        _pointers("ZoneGridConnectivityPointers", "connectivity", "ZoneGridConnectivity_t"),
        _pointers("ZoneSubRegionPointers", "subregion", "ZoneSubRegion_t"),
        *(ARRAYS, *UNITS),
    ),
    container(
        "ParticleIterativeData_t",
        "Which of the particle zone's nodes belong to each step.",
        _pointers("ParticleSolutionPointers", "solution", "ParticleSolution_t"),
        _pointers("ParticleCoordinatesPointers", "coordinates", "ParticleCoordinates_t"),
        *(ARRAYS, *UNITS),
    ),
    choice(
        "RigidGridMotion_t",
        "A translation and rotation of the whole zone.",
        enumerations.RIGID_MOTION_TYPES,
        reals("OriginLocation", "The origin before and after the motion.", PHYSICAL, 2, required=True),
        reals("RigidRotationAngle", "The angles about x, then y, then z.", PHYSICAL),
        reals("RigidVelocity", "The velocity of the origin.", PHYSICAL),
        reals("RigidRotationRate", "The angular velocity about the moved origin.", PHYSICAL),
        *(ARRAYS, *UNITS, *NOTES),
    ),
    choice(
        "ArbitraryGridMotion_t",
        "Motion given point by point, as grid velocities.",
        enumerations.ARBITRARY_MOTION_TYPES,
        *(ARRAYS, LOCATION, RIND, *UNITS, *NOTES),
    ),
)
