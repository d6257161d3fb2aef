"""The parameters of the DC side, the pre-charge circuit and the protection."""

from collections.abc import Iterator

from lclsim.scenario.circuit import Circuit
from lclsim.scenario.schema.converter import Converter
from lclsim.scenario.schema.dc_link import DCLink
from lclsim.scenario.schema.levels import NeutralPoint
from lclsim.simulation.plant.assignment import Assignment

__all__ = ["converter_assignments"]

_NEVER = 1e9  # V or A; the library's default for a limit


def converter_assignments(converter: Converter, circuit: Circuit) -> Iterator[Assignment]:
    """Yield every parameter of `circuit` that the section `converter` sets."""
    if converter.dc_link is None:
        yield Assignment("converter.dc_voltage", "dcSource.voltage", converter.dc_voltage)
    else:
        yield from _link(converter.dc_link, converter.dc_voltage, circuit)
    if converter.dc_link is not None and circuit.neutral_point:
        half, start = 2 * converter.dc_link.capacitance, converter.neutral_point or NeutralPoint()
        yield Assignment("converter.dc_link.capacitance", "bridgeNeutralPoint.capacitance", half)
        key = "converter.neutral_point.start_difference"
        yield Assignment(key, "bridgeNeutralPoint.differenceStart", start.start_difference, 0.0)
    if (precharge := converter.precharge) is not None:
        values = {
            "R": precharge.resistance,
            "bypassVoltage": precharge.bypass_voltage or _NEVER,
            "bypassed": float(precharge.bypassed),
        }
        yield from _component("converter.precharge", "filterPreCharge", values)
    if (limits := converter.protection) is not None:
        values = {
            "overcurrent": limits.overcurrent or _NEVER,
            "overvoltage": limits.dc_overvoltage or _NEVER,
            "undervoltage": limits.dc_undervoltage or -1.0,
        }
        yield from _component("converter.protection", "bridgeProtection", values)


def _component(key: str, name: str, values: dict[str, float]) -> Iterator[Assignment]:
    return (Assignment(key, f"{name}.{parameter}", value) for parameter, value in values.items())


def _link(link: DCLink, voltage: float, circuit: Circuit) -> Iterator[Assignment]:
    key = "converter.dc_link"
    if link.start_voltage is None:
        yield Assignment("converter.dc_voltage", "dcLink.vStart", voltage)
    else:
        yield Assignment(f"{key}.start_voltage", "dcLink.vStart", link.start_voltage)
    conductance = 1 / link.load_resistance if link.load_resistance else 0.0
    yield Assignment(f"{key}.capacitance", "dcLink.capacitance", link.capacitance)
    yield Assignment(f"{key}.load_resistance", "dcLink.loadConductance", conductance, 0.0)
    yield Assignment(f"{key}.source_current", "dcLink.sourceCurrent", link.source_current, 0.0)
    if circuit.constant_power:
        values = {"power": link.source_power, "vNominal": voltage}
        yield from _component(f"{key}.source_power", "dcConstantPower", values)
    if (pv := link.pv) is not None:
        values = {
            "vOpen": pv.open_circuit_voltage,
            "iShort": pv.short_circuit_current,
            "vMpp": pv.mpp_voltage,
            "iMpp": pv.mpp_current,
            "irradiance": pv.irradiance,
        }
        yield from _component(f"{key}.pv", "dcPV", values)
    if (chopper := link.chopper) is not None:
        values = {"R": chopper.resistance, "vOn": chopper.on_voltage, "vOff": chopper.off_voltage}
        yield from _component(f"{key}.chopper", "dcChopper", values)
