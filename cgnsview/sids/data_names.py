"""The standard's data-name identifiers, such as Density, with their dimensional exponents."""

import re

Exponents = tuple[float, ...]

# Mass, length, time, temperature, angle, current, substance and light, as the exponents are stored.
_SYMBOLS = "MLTKAINJ"
# Dimensions, then the names that have them. Brackets list the endings of a vector's components.
_TABLE = {
    "": """
        CoordinateTransform InterpolantsDonor ElementConnectivity ElementStartOffset ParentElements
        ParentElementsPosition ParentData SoundIntensityDB VelocityUnitVector[X,Y,Z] PowerLawExponent
        FuelAirRatio EnthalpyEnergyRatio CompressibilityFactor TurbulentBBReynolds Mach RotatingMach Reynolds
        Prandtl PrandtlTurbulent SpecificHeatRatio Weber CoefPressure CoefSkinFriction[X,Y,Z] CoefLift
        CoefMoment[X,Y,Z,R,Theta,Phi,Xi,Eta,Zeta] IterationValues NumberOfZones NumberOfFamilies
        AxisymmetryAxisVector CoefDrag
    """,
    "M": "Mass",
    "L": """
        Coordinate[X,Y,Z,R,Normal,Tangential,Xi,Eta,Zeta] TurbulentDistance Reynolds_Length WeberLength
        Moment_Center[X,Y,Z] Coef_Length LengthReference OriginLocation RotationCenter Translation
        AxisymmetryReferencePoint Radius Diameter
    """,
    "L2": "Coef_Area SurfaceArea",
    "T": "TimeValues",
    "T-1": "Vorticity[X,Y,Z,Magnitude] TurbulentDissipationRate",
    "K": """
        Temperature TemperatureStagnation TemperatureReference SutherlandLawConstant ReferenceTemperatureHOF
        VibrationalElectronTemperature
    """,
    "A": "Coordinate[Theta,Phi] VelocityAngle[X,Y,Z] RotationAngle RigidRotationAngle AxisymmetryAngle",
    "A T-1": "RigidRotationRate RotationRateVector GridVelocity[Theta,Phi]",
    "L T-1": """
        Velocity[X,Y,Z,R,Theta,Phi,Magnitude,Normal,Tangential] VelocitySound VelocitySoundStagnation
        RotatingVelocity[X,Y,Z,Magnitude] Mach_Velocity Mach_VelocitySound Reynolds_Velocity WeberVelocity
        RiemannInvariantPlus RiemannInvariantMinus CharacteristicVorticity1 CharacteristicVorticity2
        RigidVelocity GridVelocity[X,Y,Z,R,Xi,Eta,Zeta]
    """,
    "L T-2": "GravityVector",
    "L2 T-1": """
        Potential StreamFunction ViscosityKinematic ViscosityEddyKinematic TurbulentSANuTilde
        Reynolds_ViscosityKinematic
    """,
    "L2 T-2": """
        EnergyInternal Enthalpy EnergyStagnation EnthalpyStagnation RotatingEnergyStagnation
        RotatingEnthalpyStagnation EnergyKinetic VibrationalElectronEnergy HeatOfFormation
        TurbulentEnergyKinetic
    """,
    "L2 T-3": "TurbulentDissipation",
    "L2 T-2 K-1": """
        IdealGasConstant SpecificHeatPressure SpecificHeatVolume Prandtl_SpecificHeatPressure
        SpecificHeatRatio_Pressure SpecificHeatRatio_Volume
    """,
    "M L-3": "Density DensityStagnation WeberDensity",
    "M L-2 T-1": "Momentum[X,Y,Z,Magnitude] RotatingMomentum[X,Y,Z] MassFlow",
    "M L-1 T-1": "ViscosityMolecular ViscosityEddy ViscosityMolecularReference Prandtl_ViscosityMolecular",
    "M L-1 T-2": """
        Pressure PressureStagnation PressureDynamic EnergyStagnationDensity RotatingPressureStagnation
        RotatingEnergyStagnationDensity SkinFriction[X,Y,Z,Magnitude] ReynoldsStress[XX,XY,XZ,YY,YZ,ZZ]
        Coef_PressureDynamic Coef_PressureReference CharacteristicEntropy CharacteristicAcousticPlus
        CharacteristicAcousticMinus
    """,
    "M T-2": "WeberSurfaceTension",
    "M T-3": "SoundIntensity",
    "M L T-2": "Force[X,Y,Z,R,Theta,Phi] Lift Drag LorentzForce[X,Y,Z]",
    "M L2 T-2": "Moment[X,Y,Z,R,Theta,Phi,Xi,Eta,Zeta] JouleHeating",
    "M L2 T-2 K-1": "Entropy",
    "M L T-3 K-1": "ThermalConductivity ThermalConductivityReference Prandtl_ThermalConductivity",
    "I L-1": "MagneticField[X,Y,Z]",
    "I L-2": "CurrentDensity[X,Y,Z]",
    # The standard misprints these three. They are given here as physics has them.
    "M L2 T-3 I-1": "Voltage",
    "M L T-3 I-1": "ElectricField[X,Y,Z]",
    "M-1 L-3 T3 I2": "ElectricConductivity",
}
# Followed by the symbol of a species, as in MassFractionO2.
_PER_SPECIES = {
    "MassFraction": "",
    "MoleFraction": "",
    "MolecularWeight": "",
    "HeatOfFormation": "L2 T-2",
    "LaminarViscosity": "M L-1 T-1",
    "ThermalConductivity": "M L T-3 K-1",
    "SpeciesDensity": "M L-3",
}
# Names that writers validly store with other dimensions, such as entropy per unit mass.
LOOSELY_DEFINED = (
    *("Entropy", "MassFlow", "StreamFunction", "GridVelocityTheta", "GridVelocityPhi", "MolecularWeight"),
    *("Voltage", "Electric", "Magnetic", "LorentzForce", "JouleHeating"),
)


def _exponents(dimensions: str) -> Exponents:
    powers = {term[0]: float(term[1:] or 1) for term in dimensions.split()}
    return tuple(powers.get(symbol, 0.0) for symbol in _SYMBOLS)


def _expanded(names: str) -> list[str]:
    entries = re.findall(r"(\w+)(?:\[(\S+)\])?", names)
    return [stem + ending for stem, endings in entries for ending in endings.split(",")]


DATA_NAMES = {
    name: _exponents(dimensions) for dimensions, names in _TABLE.items() for name in _expanded(names)
}


def standard_exponents(name: str) -> Exponents | None:
    """The eight exponents that go with a standard name, or None for any other name."""
    if name in DATA_NAMES:
        return DATA_NAMES[name]
    return next((_exponents(powers) for stem, powers in _PER_SPECIES.items() if name.startswith(stem)), None)
