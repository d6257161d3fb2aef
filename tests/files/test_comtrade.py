"""Records are written here from the layout in IEEE C37.111."""

import struct

import numpy as np
import pytest

from lclsim.errors import InputError
from lclsim.files.tables import read_table

COUNTS = [(10 * n, -1, 7 - n) for n in range(6)]
CODES = {"BINARY": "h", "BINARY32": "i", "FLOAT32": "f"}


def configuration(kind="ASCII", rates="1\n1000,6", side="1,1,P", skew=0):
    channels = "".join(
        f"{n},Süd {n},{phase},,kV,0.5,1,{skew},-32767,32767,{side}\n"
        for n, phase in enumerate("ACB", 1)
    )
    dates = "01/02/2024,10:00:00.000000\n" * 2
    return f"Werk,7,1999\n4,3A,1D\n{channels}1,Trip,,,0\n50\n{rates}\n{dates}{kind}\n1\n"


def samples(kind="ASCII", counts=COUNTS):
    rows = [(n + 1, 100 * n * n, *values, n % 2) for n, values in enumerate(counts)]
    if kind == "ASCII":
        return "".join(",".join(map(str, row)) + "\r\n" for row in rows).encode() + b"\x1a"
    return b"".join(struct.pack(f"<II3{CODES[kind]}H", *row) for row in rows)


def record(folder, text, data, encoding="utf-8"):
    (folder / "fault.cfg").write_bytes(text.encode(encoding))
    (folder / "FAULT.DAT").write_bytes(data)
    return read_table(folder / "fault.cfg")


def assert_usual_values(table):
    a, b, c = table.find_phases("v", unit="V")
    expected = 1e3 * (0.5 * np.array(COUNTS) + 1)
    np.testing.assert_array_equal([table.column(name, "V") for name in (a, c, b)], expected.T)
    assert table.column("trip").tolist() == [0, 1] * 3
    assert table.line_frequency == 50


@pytest.mark.parametrize("kind", ["ASCII", *CODES])
def test_each_data_format(tmp_path, kind):
    assert_usual_values(record(tmp_path, configuration(kind), samples(kind)))
    assert_usual_values(read_table(tmp_path / "FAULT.DAT"))


@pytest.mark.parametrize("kind", ["ASCII", "BINARY"])
def test_a_single_file(tmp_path, kind):
    data = samples(kind)
    size = f": {len(data)}" if kind == "BINARY" else ""
    head = (
        f"--- file type: CFG ---\n{configuration(kind)}--- file type: INF ---\n"
        f"--- file type: HDR ---\nnotes\n--- file type: DAT {kind}{size} ---\n"
    )
    (tmp_path / "fault.cff").write_bytes(head.replace("\n", "\r\n").encode() + data)
    assert_usual_values(read_table(tmp_path / "fault.cff"))


def test_a_single_file_saved_as_utf16(tmp_path):
    text = f"--- file type: CFG ---\n{configuration()}--- file type: DAT ASCII ---\n"
    (tmp_path / "fault.cff").write_text(text + samples().decode(), encoding="utf-16")
    assert_usual_values(read_table(tmp_path / "fault.cff"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(tmp_path, encoding):
    assert record(tmp_path, configuration(), samples(), encoding).names[0] == "Süd 1"


@pytest.mark.parametrize("kind", ["ASCII", "BINARY"])
@pytest.mark.parametrize(
    ("rates", "milliseconds"),
    [
        ("1\n1000,6", [0, 1, 2, 3, 4, 5]),
        ("3\n1000,3\n250,5\n2000,6", [0, 1, 2, 6, 10, 10.5]),
        ("0\n0,6", [0, 0.1, 0.4, 0.9, 1.6, 2.5]),
    ],
)
def test_time_axis(tmp_path, kind, rates, milliseconds):
    table = record(tmp_path, configuration(kind, rates), samples(kind))
    np.testing.assert_allclose(table.t * 1e3, milliseconds, atol=1e-12)


def test_secondary_values_become_primary(tmp_path):
    table = record(tmp_path, configuration(side="400,100,S"), samples())
    assert table.column("Süd 1")[1] == 4 * 6e3


def test_skew_is_removed(tmp_path):
    table = record(tmp_path, configuration(skew=200), samples())
    assert table.column("Süd 1")[1] == pytest.approx(6e3 - 0.2 * 5e3)


@pytest.mark.parametrize(
    ("text", "data", "message"),
    [
        (configuration().replace("0.5", "half"), samples(), "fault.cfg:3: "),
        ("", samples(), "the configuration is empty"),
        (configuration("PACKED"), samples(), '"PACKED" is unknown'),
        (configuration(), samples().replace(b",-1,", b","), "sample 1 has 5 values"),
        (configuration(), samples(counts=[(99999, 0, 0)] * 6), "sample 1 is marked as missing"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_faults_are_named(tmp_path, text, data, message):
    with pytest.raises(InputError, match=message):
        record(tmp_path, text, data).column("Süd 1")


def test_a_missing_data_file_is_named(tmp_path):
    (tmp_path / "fault.cfg").write_text(configuration(), encoding="utf-8")
    with pytest.raises(InputError, match=r"put fault.dat beside it"):
        read_table(tmp_path / "fault.cfg")


FLAWS = {
    "count one short": (configuration(rates="1\n1000,5"), samples()),
    "lengths of the sections": (configuration(rates="2\n1000,2\n1000,4"), samples()),
    "month first": (configuration().replace("01/02/2024", "12/25/24"), samples()),
    "no dates": (configuration().replace("01/02/2024,10:00:00.000000", ","), samples()),
    "blank fields": (configuration(side=",,", skew=""), samples()),
    "padded lines": (configuration().replace("\n", " ,,\n"), samples().replace(b"\r", b",,\r")),
    "a comma in a name": (configuration().replace("Süd ", "Süd, "), samples()),
    "wrong channel counts": (configuration().replace("4,3A", "3001,3000A"), samples()),
    "last row cut short": (configuration(), samples()[:-1] + b"7,36"),
    "padding of zeros": (configuration("BINARY"), samples("BINARY") + bytes(100)),
    "padding of end marks": (configuration("BINARY"), samples("BINARY") + b"\x1a" * 70),
    "Cyrillic units": (configuration().replace("kV", "кВ"), samples()),
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_recorders_flaws_change_no_value(tmp_path, flaw):
    table = record(tmp_path, *FLAWS[flaw])
    assert_usual_values(table)
    np.testing.assert_allclose(table.t * 1e3, range(6))


def test_a_record_that_is_cut_short_says_so(tmp_path):
    table = record(tmp_path, configuration("BINARY"), samples("BINARY")[:-20])
    assert table.t.size == 4
    assert "announces 6 samples but the data holds 4" in table.warnings[0]


def test_binary_data_of_another_record_is_refused(tmp_path):
    with pytest.raises(InputError, match="belong together"):
        record(tmp_path, configuration("BINARY"), samples("BINARY32"))


def test_a_damaged_channel_spoils_no_other(tmp_path):
    text = configuration().replace("0.5", "half", 1)
    table = record(tmp_path, text, samples().replace(b",-1,", b",,"))
    assert table.column("Süd 3")[0] == 4500


@pytest.mark.parametrize(("wrap", "gap"), [(2**16, 0), (2**32, 0.7)])
def test_stamps_show_a_gap_but_an_overflow_is_none(tmp_path, wrap, gap):
    t = np.arange(200) / 1e3 + gap * (np.arange(200) >= 120)
    data = "".join(f"{n + 1},{round(1e6 * at) % wrap},1,2,3,0\n" for n, at in enumerate(t))
    table = record(tmp_path, configuration(rates="1\n1000,200"), data.encode())
    np.testing.assert_allclose(table.t, t, atol=1e-9)
    assert not table.warnings


def test_the_mark_of_1991_is_a_count_where_it_fits_the_waveform(tmp_path):
    counts = np.rint(3000 * np.sin(np.arange(2, 102) * np.pi / 20)).astype(int) - 1
    counts[10] = -1
    text = configuration("BINARY", "1\n1000,100").replace(",1999", "")
    rows = [struct.pack("<II3hH", n + 1, 1000 * n, x, 0, 0, 0) for n, x in enumerate(counts)]
    table = record(tmp_path, text, b"".join(rows))
    assert np.flatnonzero(np.isnan(table.values(table.select("Süd 1")))).tolist() == [10]
