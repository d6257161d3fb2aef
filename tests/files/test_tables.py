"""Instrument and spreadsheet exports give the same numbers, or a message with the line."""

import numpy as np
import pytest

from lclsim.errors import InputError
from lclsim.files.tables import read_table

T, VA, VB = [0, 0.0005, 0.002], [1.5, -1234.5, 3], [0, 1, 0.25]
ROWS = "0,1.5,0\n0.0005,-1234.5,1\n0.002,3,0.25\n"
MILLISECONDS = "0,1.5,0\n0.5,-1234.5,1\n2,3,0.25\n"
PLAIN = "t,va,vb\n" + ROWS
GERMAN = PLAIN.replace(",", ";").replace(".", ",")


def table(folder, text, encoding="utf-8", **options):
    (folder / "data.csv").write_bytes(text.encode(encoding))
    return read_table(folder / "data.csv", **options)


def assert_usual_values(found):
    np.testing.assert_allclose(found.t, T, rtol=1e-12)
    np.testing.assert_allclose([found.column("va"), found.column("vb")], [VA, VB], rtol=1e-12)


FORMS = {
    "semicolons and decimal commas": GERMAN,
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "aligned with spaces": "Time (s)   Va (V)  Vb (V)\n" + ROWS.replace(",", "   "),
    "quoted decimal commas": 't,va,vb\n0,"1,5",0\n"0,0005","-1234,5",1\n"0,002",3,"0,25"',
    "grouped thousands": GERMAN.replace("1234", "1.234"),
    "quoted thousands": PLAIN.replace("-1234.5", '"-1,234.5"'),
    "capitals and spaces": " TIME , V_A , V B \n" + ROWS.replace(",", " , "),
    "title and empty rows": "sep=,\nBench 3, run 2\n,,\n\n" + PLAIN.replace("\n", "\n,,\n\n"),
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "empty first column": "".join(f",{line}\n" for line in PLAIN.splitlines()),
    "row of units": "Time,Va,Vb\n(ms),(V),(V)\n" + MILLISECONDS,
    "units in words": "Source,Va,Vb\nSecond,Volt,Volt\n" + ROWS,
    "units in brackets": "Zeit [ms],Va [V],Vb [V]\n" + MILLISECONDS,
    "units after a slash": "t/ms,Va/V,Vb/V\n" + MILLISECONDS,
    "units as suffixes": "time_ms,va_V,vb_V\n" + MILLISECONDS,
    "prefixed units": "t,va (kV),vb (mV)\n0,0.0015,0\n0.0005,-1.2345,1000\n0.002,0.003,250",
    "units in cells": "t,va,vb\n0 s,1.5 V,0 V\n500 µs,-1.2345 kV,1 V\n2 ms,3 V,250 mV",
    "preamble": "Model,MSO\nRecord Length,3\nVertical Scale,1,1\nProbe,10,10\nTIME,va,vb\n" + ROWS,
    "headings as a comment": "# made by numpy\n# t,va,vb\n" + ROWS,
    "comments and footer": PLAIN.replace("\n0.002", "\n# gap\n0.002") + "Mean,1,2\nEnd of data\n",
    "joined files": PLAIN.replace("\n0.002", "\nt,va,vb\n0.002"),
    "index and remarks": ",t,va,vb,note\n0,0,1.5,0,ok\n1,0.0005,-1234.5,1,\n2,0.002,3,0.25,x",
    "time not first": "va,vb,t\n1.5,0,0\n-1234.5,1,0.0005\n3,0.25,0.002",
    "newest first": "t,va,vb\n" + "\n".join(reversed(ROWS.splitlines())),
    "two rows at an event": PLAIN.replace("\n0.002", "\n0.002,9,9\n0.002"),
    "time of day": "time,va,vb\n2024-01-31T23:59:59.999,1.5,0\n"
    "2024-01-31T23:59:59.9995,-1234.5,1\n2024-02-01T00:00:00.001,3,0.25",
    "typographic minus": PLAIN.replace("-", "\u2212"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_give_the_same_values(tmp_path, form):
    found = table(tmp_path, FORMS[form])
    np.testing.assert_allclose(found.t, T, atol=1e-13)
    np.testing.assert_allclose([found.column("va"), found.column("vb")], [VA, VB], rtol=1e-12)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_give_the_same_values(tmp_path, encoding):
    text = "Prüfstand\r\nt [µs];va;vb\r\n0;1,5;0\r\n500;-1234,5;1\r\n2000;3;0,25\r\n"
    assert_usual_values(table(tmp_path, text, encoding))


def test_columns_can_be_mapped_and_scaled(tmp_path):
    text = "Dauer,CH1,CH2\n0,-0.15,0\n0.5,123.45,1000\n2,-0.3,250"
    columns = {"t": "dauer", "va": "CH1 * -10", "vb": "3 [mV]"}
    assert_usual_values(table(tmp_path, text, columns=columns, time_unit="ms"))


def test_columns_can_be_swapped(tmp_path):
    assert_usual_values(table(tmp_path, "t,vb,va\n" + ROWS, columns={"va": "vb", "vb": "va"}))


def test_columns_without_headings_have_numbers(tmp_path):
    assert_usual_values(table(tmp_path, ROWS, columns={"va": 2, "vb": 3}))


def test_a_sequence_with_start_and_increment_becomes_time(tmp_path):
    text = "X,CH1,Start,Increment,\nSequence,Volt,-1e-3,5e-4\n0,1.5,\n1,2.5,\n2,3.5,\n"
    assert table(tmp_path, text).t.tolist() == [-1e-3, -5e-4, 0]


@pytest.mark.parametrize(
    "headings", ["Va,Vb,Vc", "V_L1,V_L2,V_L3", "V(1),V(2),V(3)", "V(a),V(b),V(c)", "x/V,y/V,z/V"]
)
def test_phases_are_found(tmp_path, headings):
    found = table(tmp_path, f"t,i [A],{headings}\n0,9,1,2,3\n1,9,1,2,3")
    assert [found.column(name)[0] for name in found.find_phases("v", unit="V")] == [1, 2, 3]


@pytest.mark.parametrize("headings", ["t,a,b,c", "T,A,B,C", "t,R,S,T", "time,U,V,W"])
def test_bare_phase_letters_are_not_units(tmp_path, headings):
    found = table(tmp_path, f"Gates\n{headings}\n0,1,0,0\n1,TRUE,off,1")
    assert [found.column(name)[1] for name in found.find_phases("")] == [1, 0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("t,va,vb\n", "has no rows of numbers"),
        (PLAIN.replace("-1234.5", ""), ':3: column "va": the value is missing'),
        (PLAIN.replace("-1234.5", "NaN"), ':3: column "va": "NaN" is not a number'),
        (PLAIN.replace("-1234.5", "9.9e37"), ":3: .* out of range"),
        (PLAIN.replace("1.5,", "#REF!,"), ':2: column "va": "#REF!" is not a number'),
        (PLAIN.replace("\n0,", "\n?,"), ':2: column "t"'),
        (PLAIN.replace("\n0,", "\n#REF!,"), ':2: column "t": "#REF!"'),
        (PLAIN.replace("\n0,", "\nabout 0,"), ':2: column "t": "about 0"'),
        (PLAIN.replace("0.002", "error"), ':4: column "t": "error"'),
        (PLAIN + "0.003", ':5: column "va": the value is missing'),
        (PLAIN.replace("0.002", "0.0001"), ":4: time goes back"),
        (PLAIN.replace(".", ","), ":2: has 4 values for 3 columns; if it has decimal commas"),
        ("t\tva\n0\t1,234\n1\t2,500", ':2: column "va": the comma in "1,234" may mark'),
        ("t,va\n" + "0,1\n" * 3 + "1,1\n" * 3, "most rows repeat a time"),
        ("sample,va,vb\n" + ROWS, "no column of times among sample, va, vb"),
        ("t [cycles],va,vb\n" + ROWS, '"cycles" is not a unit of time'),
        ("t,va,va\n" + ROWS, '2 columns are called "va"'),
        ("t,vaa,x\n" + ROWS, 'no column "va" among vaa, x; did you mean "vaa"'),
        ("t,va [A],vb\n" + ROWS, 'column "va" is in A where V is expected'),
        ("t,va [pu],vb\n" + ROWS, 'column "va" is in pu where V is expected'),
    ],
)
def test_faults_name_line_and_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        table(tmp_path, text).column("va", "V")
