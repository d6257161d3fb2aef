import numpy as np
import pytest
from support.exact_loop import CASE, error_of, solve

import lclsim


def playback(folder, text, **values):
    (folder / "gates.csv").write_text(text)
    controller = {"type": "playback", "file": str(folder / "gates.csv")}
    values = {key.replace("__", "."): value for key, value in values.items()}
    return CASE.with_values({"controller": controller, "duration": 4e-3, **values})


def random_gates():
    """Rows from 0.2 us long, so that many pulses are shorter than the dead time."""
    rng = np.random.default_rng(3)
    times = np.cumsum([0, 15e-6, *np.exp(rng.uniform(np.log(2e-7), np.log(6e-5), 400))])
    gates = list(zip(times.tolist(), rng.integers(0, 2, (len(times), 3)), strict=True))
    return gates, "t,a,b,c\n" + "".join(f"{t!r},{a},{b},{c}\n" for t, (a, b, c) in gates)


@pytest.mark.parametrize("dead_time", [0, 2e-6])
@pytest.mark.parametrize(("sample_time", "step"), [(20e-6, None), (1e-3, 7e-6)])
def test_rows_apply_at_their_exact_times(tmp_path, dead_time, sample_time, step):
    gates, text = random_gates()
    values = {"converter__dead_time": dead_time, "controller__sample_time": sample_time}
    scenario = playback(tmp_path, text, converter__delay=2, output__step=step, **values)
    waveforms = lclsim.run(scenario).waveforms
    assert waveforms.step == pytest.approx(step or sample_time)
    assert error_of(waveforms, solve(gates, waveforms.t, dead_time)) < 1e-9


def test_a_pulse_shorter_than_the_dead_time_never_turns_its_switch_on(tmp_path):
    # The grid drives the current of leg a into the shorted bridge, so the upper diode takes it.
    text = "t,a,b,c\n0,1,1,1\n100e-6,0,1,1\n101e-6,1,1,1\n200e-6,0,1,1\n205e-6,1,1,1\n"
    scenario = playback(tmp_path, text, converter__dead_time=2e-6, output__step=0.4e-6)
    waveforms = lclsim.run(scenario).waveforms
    low = waveforms.t[waveforms["leg_a"] == 0]
    assert 201.9e-6 < low.min() < 202.5e-6 and 204.5e-6 < low.max() < 205.1e-6
    assert waveforms["transitions"][-1] == 4


def test_a_short_circuit_is_played_to_the_end(tmp_path):
    result = lclsim.run(playback(tmp_path, "t,a,b,c\n0,1,0,0\n", duration=0.05))
    assert result.status == "ok" and result.waveforms["i_conv_a"].max() > 1000


def test_a_spreadsheet_export_gives_the_same_run(tmp_path):
    plain = lclsim.run(playback(tmp_path, "t,a,b,c\n0,1,0,0\n0.0015,0,1,0\n")).waveforms
    text = "Gates\r\nTime [ms];S_A;S_B;S_C\r\n0;1;0;0\r\n\r\n1,5;0;1;0\r\n"
    assert lclsim.run(playback(tmp_path, text)).waveforms == plain


def test_a_late_first_row_is_noted(tmp_path):
    result = lclsim.run(playback(tmp_path, "t,a,b,c\n0.001,1,0,0\n"))
    assert result.waveforms["leg_a"][[49, 50]].tolist() == [0, 1]
    assert any("until its first row" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,a,b,c\n0,1,0,0\n1e-3,1,-1,0\n", r'gates.csv:3: "b" is -1'),
        ("t,x,y,z\n0,1,0,0\n", "three columns a, b and c, and has x, y, z"),
        ("t,a,b,c\n5,1,0,0\n", "gates.csv:2: the first row, at 5 s, is after the end"),
    ],
)
def test_bad_files_are_refused(tmp_path, text, message):
    with pytest.raises(lclsim.InputError, match=message):
        lclsim.run(playback(tmp_path, text))
