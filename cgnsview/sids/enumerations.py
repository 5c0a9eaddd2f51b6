"""The standard's enumerations. Each begins with Null and UserDefined, as files store them."""

import re


def _values(names: str) -> tuple[str, ...]:
    return ("Null", "UserDefined", *names.split())


# Indexed by the code that an Elements_t node stores.
ELEMENT_TYPES = _values("""
    NODE BAR_2 BAR_3 TRI_3 TRI_6 QUAD_4 QUAD_8 QUAD_9 TETRA_4 TETRA_10 PYRA_5 PYRA_14 PENTA_6 PENTA_15
    PENTA_18 HEXA_8 HEXA_20 HEXA_27 MIXED PYRA_13 NGON_n NFACE_n BAR_4 TRI_9 TRI_10 QUAD_12 QUAD_16 TETRA_16
    TETRA_20 PYRA_21 PYRA_29 PYRA_30 PENTA_24 PENTA_38 PENTA_40 HEXA_32 HEXA_56 HEXA_64 BAR_5 TRI_12 TRI_15
    QUAD_P4_16 QUAD_25 TETRA_22 TETRA_34 TETRA_35 PYRA_P4_29 PYRA_50 PYRA_55 PENTA_33 PENTA_66 PENTA_75
    HEXA_44 HEXA_98 HEXA_125
""")

ZONE_TYPES = _values("Structured Unstructured")
GRID_LOCATIONS = _values("Vertex CellCenter FaceCenter IFaceCenter JFaceCenter KFaceCenter EdgeCenter")
# CPEX 45. The second location and the second name of the degrees are those of the 2019 library branch.
INTERPOLATION_LOCATIONS = ("InterpolationPoints", "ElementBased")
# These children of a solution are labelled IndexArray_t, but hold polynomial degrees and not points.
INTERPOLATION_DEGREES = ("InterpolationDegrees", "InterpolationOrders")
INTERPOLATION_TYPES = _values(
    "ParametricLagrange ParametricMonomialsPascal CartesianMonomialsPascal IsoParametric"
)
CONTROL_POINT_DISTRIBUTIONS = _values("GaussLobattoLegendre Equidistant GaussLegendre WarpAndBlend")
CONNECTIVITY_TYPES = _values("Overset Abutting Abutting1to1")
AVERAGE_INTERFACE_TYPES = _values(
    "AverageAll AverageCircumferential AverageRadial AverageI AverageJ AverageK"
)
BC_TYPES = _values("""
    BCAxisymmetricWedge BCDegenerateLine BCDegeneratePoint BCDirichlet BCExtrapolate BCFarfield BCGeneral
    BCInflow BCInflowSubsonic BCInflowSupersonic BCNeumann BCOutflow BCOutflowSubsonic BCOutflowSupersonic
    BCSymmetryPlane BCSymmetryPolar BCTunnelInflow BCTunnelOutflow BCWall BCWallInviscid BCWallViscous
    BCWallViscousHeatFlux BCWallViscousIsothermal FamilySpecified
""")
# The standard leaves these three out of BCTypeSimple_t: which equations they impose depends on the flow.
COMPOUND_BC_TYPES = ("BCFarfield", "BCInflow", "BCOutflow")
WALL_FUNCTION_TYPES = _values("Generic")
AREA_TYPES = _values("BleedArea CaptureArea")
SIMULATION_TYPES = _values("TimeAccurate NonTimeAccurate")
RIGID_MOTION_TYPES = _values("ConstantRate VariableRate")
ARBITRARY_MOTION_TYPES = _values("NonDeformingGrid DeformingGrid")
DATA_CLASSES = _values("""
    Dimensional NormalizedByDimensional NormalizedByUnknownDimensional NondimensionalParameter
    DimensionlessConstant
""")

# In the order in which DimensionalUnits_t and AdditionalUnits_t hold them.
BASE_UNITS = {
    "Mass": _values("Kilogram Gram Slug PoundMass"),
    "Length": _values("Meter Centimeter Millimeter Foot Inch"),
    "Time": _values("Second"),
    "Temperature": _values("Kelvin Celsius Rankine Fahrenheit"),
    "Angle": _values("Degree Radian"),
}
ADDITIONAL_UNITS = {
    "ElectricCurrent": _values("Ampere Abampere Statampere Edison a.u."),
    "SubstanceAmount": _values("Mole Entities StandardCubicFoot StandardCubicMeter"),
    "LuminousIntensity": _values("Candela Candle Carcel Hefner Violle"),
}

GOVERNING_EQUATIONS = _values("""
    FullPotential Euler NSLaminar NSTurbulent NSLaminarIncompressible NSTurbulentIncompressible
    LatticeBoltzmann
""")
PARTICLE_GOVERNING_EQUATIONS = _values("DEM DSMC SPH")

# By the label of the node that holds the value.
FLOW_MODELS = {
    "GasModel_t": _values("""
        Ideal VanderWaals CaloricallyPerfect ThermallyPerfect ConstantDensity RedlichKwong
    """),
    "ViscosityModel_t": _values("Constant PowerLaw SutherlandLaw"),
    "ThermalConductivityModel_t": _values("ConstantPrandtl PowerLaw SutherlandLaw"),
    "TurbulenceClosure_t": _values("EddyViscosity ReynoldsStress ReynoldsStressAlgebraic"),
    "TurbulenceModel_t": _values("""
        Algebraic_BaldwinLomax Algebraic_CebeciSmith HalfEquation_JohnsonKing OneEquation_BaldwinBarth
        OneEquation_SpalartAllmaras TwoEquation_JonesLaunder TwoEquation_MenterSST TwoEquation_Wilcox
    """),
    "ThermalRelaxationModel_t": _values("Frozen ThermalEquilib ThermalNonequilib"),
    "ChemicalKineticsModel_t": _values(
        "Frozen ChemicalEquilibCurveFit ChemicalEquilibMinimization ChemicalNonequilib"
    ),
    "EMElectricFieldModel_t": _values("Constant Frozen Interpolated Voltage"),
    "EMMagneticFieldModel_t": _values("Constant Frozen Interpolated"),
    "EMConductivityModel_t": _values("Constant Frozen Equilibrium_LinRessler Chemistry_LinRessler"),
}
PARTICLE_MODELS = {
    "ParticleCollisionModel_t": _values("""
        Linear NonLinear HardSphere SoftSphere LinearSpringDashpot Pair HertzMindlin HertzKuwabaraKono
        ORourke Stochastic NonStochastic NTC
    """),
    "ParticleBreakupModel_t": _values("""
        KelvinHelmholtz KelvinHelmholtzACT RayleighTaylor KelvinHelmholtzRayleighTaylor ReitzKHRT TAB ETAB
        LISA SHF PilchErdman ReitzDiwakar
    """),
    "ParticleForceModel_t": _values("""
        Sphere NonSphere Tracer BeetstraVanDerHoefKuipers Ergun CliftGrace Gidaspow HaiderLevenspiel
        PlessisMasliyah SyamlalOBrien SaffmanMei TennetiGargSubramaniam Tomiyama Stokes StokesCunningham WenYu
    """),
    "ParticleWallInteractionModel_t": _values("""
        Linear NonLinear HardSphere SoftSphere LinearSpringDashpot BaiGosman Pair HertzMindlin
        HertzKuwabaraKono Kunkhe ORourke Wruck NTC
    """),
    "ParticlePhaseChangeModel_t": _values("Boil Condense Flash Nucleate Chiang Frossling FuchsKnudsen"),
}

# In the general list of models, but in none of the lists above.
OTHER_MODEL_TYPES = ("EMElectricField", "EMMagneticField", "EMConductivity")

# Spellings in the standard's text or in older libraries, and the spelling that today's library stores.
OTHER_SPELLINGS = {"auCurrent": "a.u.", "Celcius": "Celsius", "Kuhnke": "Kunkhe"}


def canonical(value: str, choices: tuple[str, ...]) -> str | None:
    """The choice that equals `value` if case, spaces and underscores are ignored, or None."""
    if value in choices:
        return value
    bare = plain(OTHER_SPELLINGS.get(value, value))
    for choice in choices:
        if plain(choice) == bare:
            return choice
    # The standard's text writes BCTypeNull and DataClassUserDefined where files hold Null and UserDefined.
    prefixed = re.fullmatch(r"\w*(?:type|units|class|location)(null|userdefined)", bare)
    return canonical(prefixed[1], choices) if prefixed else None


def plain(name: str) -> str:
    return name.lower().replace(" ", "").replace("_", "")
