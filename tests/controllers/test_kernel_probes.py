"""The probes of a kernel, called directly on signals whose values are known."""

import cmath
import ctypes
import math
from types import SimpleNamespace

import pytest
from support.kernel_calls import noisy_operation
from support.plants import PLANTS

from pycontrollers.controllers import BUILT_IN
from pycontrollers.errors import SetupError
from pycontrollers.kernel import COMMON_PROBES, Kernel, Probe
from pycontrollers.user_kernel import compile_kernel

PLANT = PLANTS["falkowski2020"]
CURRENT = 8 - 3j
WITHOUT_PROBES = """
import cython
from cython import double, pointer, void
from cython.cimports.pycontrollers.kernel import Command, Measurements, References

Settings = cython.struct(gain=double)
Controller = cython.struct(gain=double)

def configure(c: pointer[Controller], s: pointer[Settings]) -> void: pass
def start(c: pointer[Controller], m: pointer[Measurements]) -> void: pass
def step(c: pointer[Controller], m: pointer[Measurements], wanted: pointer[References],
         command: pointer[Command]) -> void: pass
"""


def doubles(*values):
    """A struct's first members, with room for all that follow."""
    return (ctypes.c_double * (len(values) + 32))(*values)


def call(address, *arguments):
    ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(arguments))(address)(*arguments)


def probed(kind, v_dc=PLANT.dc_voltage, **settings):
    """The probes, the grid's frame and the legs after 50 samples of a steady state."""
    controller, nominal = BUILT_IN[kind](**settings), PLANT.nominal()
    kernel = controller.kernel()
    memory, values = doubles(*[0] * (kernel.size // 8)), doubles()
    call(kernel.configure, memory, doubles(*controller.kernel_settings(nominal).values()))
    wanted = doubles(0, 0, CURRENT.real, CURRENT.imag, *[math.nan] * 16)
    samples = list(noisy_operation(nominal, controller.sample_time, CURRENT, 50, noise=0))
    for _, m in samples:
        vectors = [part for z in m[1:5] for part in (z.real, z.imag)]
        measured, command = doubles(m.t, *vectors, v_dc, 1), doubles()
        if m.t == 0:
            call(kernel.start, memory, measured)
        call(kernel.step, memory, measured, wanted, command)
    before = bytes(memory), bytes(command)
    call(kernel.probe, memory, measured, wanted, command, values)
    assert (bytes(memory), bytes(command)) == before
    found = {probe.name: values[k] for k, probe in enumerate(kernel.probes)}
    return SimpleNamespace(**found), samples[-1][0], command[:3]


# A grid-forming controller has no current reference, and its frame is its own.
@pytest.mark.parametrize("kind", [k for k, c in BUILT_IN.items() if c.grid_following])
def test_every_controller_shows_its_frame_currents_and_voltage(kind):
    assert BUILT_IN[kind]().kernel().probes[: len(COMMON_PROBES)] == COMMON_PROBES
    found, frame, legs = probed(kind)
    assert complex(found.i_d, found.i_q) == pytest.approx(CURRENT, rel=1e-4)
    assert complex(found.i_d_ref, found.i_q_ref) == pytest.approx(CURRENT, rel=1e-4)
    assert (found.angle, found.frequency) == pytest.approx((cmath.phase(frame), 50), rel=1e-4)
    if BUILT_IN[kind].modulated:
        per_volt = 2 / 3 * sum(leg * cmath.rect(1, k * math.tau / 3) for k, leg in enumerate(legs))
        assert found.modulation_index == pytest.approx(2 * abs(per_volt))
    else:
        s, f = 1j * math.tau * 50, PLANT.filter
        v_cap = math.sqrt(2 / 3) * PLANT.grid["voltage"] + s * f["L2"] * CURRENT
        voltage = v_cap + s * f["L1"] * (CURRENT + s * f["C"] * v_cap)
        assert found.modulation_index == pytest.approx(2 * abs(voltage) / PLANT.dc_voltage, 1e-4)


@pytest.mark.parametrize("kind", BUILT_IN)
def test_saturation_follows_the_dc_voltage(kind):
    assert probed(kind, v_dc=1e5)[0].saturated == 0
    assert probed(kind, v_dc=100)[0].saturated == 1


def test_a_standalone_converter_shows_its_own_frequency():
    assert probed("weak_grid_fcs", mode="standalone")[0].frequency == pytest.approx(50, rel=1e-12)


def test_a_kernel_without_probes_has_an_entry_that_does_nothing(tmp_path):
    (tmp_path / "plain.py").write_text(WITHOUT_PROBES, encoding="utf-8")
    kernel = compile_kernel(tmp_path / "plain.py", tmp_path)
    assert kernel.probes == ()
    call(kernel.probe, None, None, None, None, None)


def described(members, docstring):
    kernel = BUILT_IN["pi"]().kernel()
    found = kernel.module.describe_kernel()
    found["probes"] |= members
    found |= {"probes_size": found["probes_size"] + 8 * len(members), "probe_docstring": docstring}
    return Kernel.from_module(SimpleNamespace(describe_kernel=lambda: found), kernel.source).probes


def test_the_docstring_describes_a_kernels_own_probes():
    probes = described({"slope": 0.0, "count": 0.0}, "Mine.\n\nslope [A/s]: Of the current")
    assert probes == (*COMMON_PROBES, Probe("slope", "A/s", "Of the current"), Probe("count"))


@pytest.mark.parametrize(
    ("members", "docstring", "cause"),
    [
        ({"slope": 0.0}, "slop [A/s]: Misspelt", "describes slop, which is no member"),
        ({"error": 0j}, "", r"Probes\.error must be a cython\.double"),
        ({"angle": 0.0}, "", "Probes has angle twice"),
    ],
)
def test_faulty_probes_are_named(members, docstring, cause):
    with pytest.raises(SetupError, match=cause):
        described(members, docstring)
