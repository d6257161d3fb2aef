"""A model that is wrong or outside the subset is refused with file, line and a way out."""

import codecs

import pytest
from support.fmus import write_model

from fmu_build import BuildError, ModelSpec, build_fmu
from fmu_build.frontend import translate
from fmu_build.sources import read_sources

EXTERNAL = 'function f input Real x; output Real y; external "C" y = sin(x); end f;'


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("Real x;\nequation der(x) = 1;\nwhen x > 1 then reinit(x, 0); end when;", 4, "when-"),
        ("Real x = time;\nReal y = delay(x, 1.0);", 3, "delay()"),
        (f"{EXTERNAL}\nReal y = f(time);", 3, "external functions"),
        ('Real x = time;\nequation terminate("done");', 3, "terminate()"),
        ("input Real u;\nReal v, i;\nequation v = 2*u;\nder(v) = i;", 4, "derivative of the input"),
        ('Real x "é";\nReal y z;', 3, "syntax error"),
        ("Real x;\nequation\nx = missing;", 4, "missing"),
        ("Real x[2];\nequation\nx = {1, 2, 3};", 4, "dimension"),
    ],
)
def test_refusals_that_point_to_openmodelica(tmp_path, body, line, cause):
    with pytest.raises(BuildError) as refusal:
        translate(write_model(tmp_path, body))
    message = str(refusal.value)
    assert message.startswith(f"{tmp_path / 'M.mo'}:{line}: ")
    assert cause in message
    assert "--compiler openmodelica" in message


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ('Real x = 1 "µµµµµµµµµµµµµµµµ";\nReal y;\n\n', 3, "too few to determine y"),
        ("Real x;\nequation x = 1;\nx = time;", 4, "too many"),
        ("Real x, y;\nequation x = y;\n2*y = 2*x;", 4, "follows from the others"),
        ("Real x, y;\nequation x - y = time;\ny - x = time;", 3, "do not determine x, y"),
    ],
)
def test_equations_that_do_not_fit_their_unknowns(tmp_path, body, line, cause):
    with pytest.raises(BuildError, match=rf"M\.mo:{line}: .*{cause}"):
        translate(write_model(tmp_path, body))


def test_a_structural_parameter_must_exist(tmp_path):
    files = write_model(tmp_path, "parameter Integer n = 1;").files
    with pytest.raises(BuildError, match="M has no parameter m"):
        translate(ModelSpec("M", files, {"m": 2}))


def test_a_missing_model_or_file_is_named(tmp_path):
    files = write_model(tmp_path, "").files
    with pytest.raises(BuildError, match="there is no model Other"):
        translate(ModelSpec("Other", files))
    with pytest.raises(BuildError, match=r"absent\.mo: cannot read"):
        build_fmu(ModelSpec("M", (tmp_path / "absent.mo",)))


@pytest.mark.parametrize(
    ("name", "structure"), [("M; end M", {}), ("M", {"n=1, m": 1}), ("M", {"n": 1.5})]
)
def test_only_names_and_whole_numbers_are_pasted_into_modelica(name, structure):
    with pytest.raises(BuildError):
        ModelSpec(name, structure=structure)


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(codecs.BOM_UTF8, "utf-8"), (b"", "utf-16"), (b"", "cp1252")],
)
def test_files_saved_on_windows_read_the_same(tmp_path, mark, encoding):
    text = 'model M "20 µF"\nend M;\n'
    (tmp_path / "M.mo").write_bytes(mark + text.replace("\n", "\r\n").encode(encoding))
    assert read_sources(ModelSpec("M", (tmp_path / "M.mo",)))[-1].text == text
