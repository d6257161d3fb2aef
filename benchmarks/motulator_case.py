"""Case P in motulator-export's C simulation. Prints simulated seconds per CPU second.

It runs in the peers' own environment (see peers.py), which has no lclsim.
"""

import math
import time

from motulator.grid import control, model
from motulator_export import native

L1, C, L2, R = 3.5e-3, 10e-6, 2.3e-3, 0.1
PEAK, OMEGA, DC_VOLTAGE, SAMPLE_TIME = 250 * math.sqrt(2 / 3), 2 * math.pi * 60, 410.0, 100e-6
POWER, SHORT, LONG = 3e3, 0.2, 2.2


def cpu_time(duration: float) -> float:
    plant = model.GridConverterSystem(
        model.VoltageSourceConverter(u_dc=DC_VOLTAGE),
        model.LCLFilter(L_fc=L1, L_fg=L2, C_f=C, R_fc=R, R_fg=R, u_f0_ab=complex(PEAK)),
        model.ThreePhaseSource(w_g=OMEGA, e_g=PEAK),
        pwm=True,
        single_update=True,
        delay=2,  # in half periods of the carrier, so one sample
    )
    settings = control.CurrentVectorControllerCfg(
        i_max=30, L=L1, alpha_c=2 * math.pi * 400, u_nom=PEAK, w_nom=OMEGA, T_s=SAMPLE_TIME
    )
    loop = control.GridConverterControlSystem(
        control.CurrentVectorController(settings), pwm=control.PWM(single_update=True)
    )
    loop.set_power_ref(POWER)
    loop.set_reactive_power_ref(0.0)
    simulation = native.Simulation(plant, loop, show_progress=False)
    start = time.process_time()
    result = simulation.simulate(t_stop=duration)
    spent = time.process_time() - start
    if not math.isclose(1.5 * PEAK * abs(result.mdl.ac_filter.i_g_ab[-1]), POWER, rel_tol=0.05):
        raise RuntimeError("motulator did not reach the operating point")
    return spent


cpu_time(SHORT)  # compiles
# The peer gets the better of its marginal and its short-run rate.
short, long = min(cpu_time(SHORT) for _ in range(3)), cpu_time(LONG)
print(max(SHORT / short, (LONG - SHORT) / (long - short)))
