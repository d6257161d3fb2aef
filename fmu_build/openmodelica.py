"""The back end that has OpenModelica export a model-exchange FMU."""

import re
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from fmu_build import omc
from fmu_build.cache import digest
from fmu_build.errors import BuildError, ModelError
from fmu_build.model import ModelSpec, library_folder
from fmu_build.omc import Message, modelica_string
from fmu_build.remarks import Remarks
from fmu_build.sources import Source, installed_libraries
from fmu_build.toolchain import host_platform, processor_fingerprint, tuning_option

WRAPPER = "LclsimInstance"
# This module drops the constant factors of states, which gives wrong results without a warning.
_OPTIONS = "--preOptModules-=resolveLoops"
# Solves small linear systems, as series inductors make, by formula instead of by LAPACK in every
# call. It is experimental, so it is kept to the library's own plants, which the tests compare.
_LIBRARY_OPTIONS = "--postOptModules+=partlintornsystem --partlintorn=3"
# Shows protected variables, so that the master can carry discrete ones over a restart. The
# debug flag names the variables whose start omc chooses.
_USER_OPTIONS = "--fmiFilter=internal -d=initialization"
# Link-time optimisation inlines the runtime's many small calls, and drops what is not used. The
# code that runs once is by far the longest, and optimising it would take minutes.
_CMAKE_SETTINGS = """\
set(CMAKE_C_FLAGS_RELEASE "-O2 -DNDEBUG -flto -fvisibility=hidden -fno-math-errno {tuning}")
string(APPEND CMAKE_C_FLAGS_RELEASE " -finline-limit=1000 -fno-plt")
set(CMAKE_C_FLAGS_RELWITHDEBINFO "${{CMAKE_C_FLAGS_RELEASE}}")
file(GLOB RUN_ONCE *_init_fmu*.c *_06inz*.c *_08bnd*.c)
set_source_files_properties(${{RUN_ONCE}} PROPERTIES COMPILE_FLAGS "-O0 -fno-lto")
"""
_CMAKE_TOOLCHAIN = 'set(CMAKE_PROJECT_INCLUDE "${CMAKE_CURRENT_LIST_DIR}/settings.cmake")\n'
_C_FAILURE = "Error building simulator"
_MOST_MESSAGES = 8
_CHOSEN_STARTS = "Assuming fixed start value"
_UNVALUED = re.compile(r"Parameter (\S+) has no value")
_LISTED_VARIABLE = re.compile(r"^\s*(\S+):(?:VARIABLE|STATE|DUMMY_STATE)\b", re.MULTILINE)
_LOAD_ORDER = ("Complex", "ModelicaServices", "Modelica")


class _Request(NamedTuple):
    identifier: str
    modifiers: Sequence[str]
    is_portable: bool


def available() -> bool:
    """Tell whether omc is installed."""
    return omc.find_omc() is not None


def fingerprint() -> list[str]:
    """Return everything besides the model that decides what `build` makes."""
    program = omc.require_omc().resolve()
    status = program.stat()
    return [
        f"{program} {status.st_size} {status.st_mtime_ns}",
        omc.library_path(),
        digest(Path(file).read_bytes() for file in (__file__, omc.__file__)),
        host_platform().name,
        processor_fingerprint(),
    ]


def build(
    spec: ModelSpec, sources: Sequence[Source], folder: Path, report: Callable[[str], None]
) -> None:
    """Fill an empty folder with the unpacked FMI 2 model-exchange FMU of a model."""
    report(f"Compiling {spec.name} with OpenModelica; later runs will reuse it")
    _build(spec, sources, folder, _Request(spec.identifier, (), is_portable=False))


def build_portable(
    spec: ModelSpec,
    sources: Sequence[Source],
    folder: Path,
    identifier: str,
    modifiers: Sequence[str],
) -> None:
    """As `build`, but with further modifiers, with its sources and for any such processor."""
    _build(spec, sources, folder, _Request(identifier, modifiers, is_portable=True))


def _build(spec: ModelSpec, sources: Sequence[Source], folder: Path, request: _Request) -> None:
    settings = _CMAKE_SETTINGS.format(tuning="" if request.is_portable else tuning_option())
    errors = _export(spec, sources, folder, request, settings)
    if any(error.text.startswith(_C_FAILURE) for error in errors):
        errors = _export(spec, sources, folder, request, "")  # not every linker can optimise
    if errors:
        raise _explain(errors, spec, sources)


def _export(
    spec: ModelSpec, sources: Sequence[Source], folder: Path, request: _Request, cmake_settings: str
) -> list[Message]:
    """Fill the folder, or return why omc could not."""
    with tempfile.TemporaryDirectory(prefix="lclsim-omc-") as name:
        scratch = Path(name)
        toolchain = scratch / "toolchain.cmake"
        toolchain.write_text(_CMAKE_TOOLCHAIN, encoding="ascii")
        (scratch / "settings.cmake").write_text(cmake_settings, encoding="ascii")
        environment = {"CMAKE_TOOLCHAIN_FILE": str(toolchain)}
        printed = omc.run_script(_script(spec, sources, request, scratch), scratch, environment)
        archive, log = scratch / f"{request.identifier}.fmu", scratch / "messages.txt"
        text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else printed
        messages = omc.parse_messages(text)
        errors = [each for each in messages if each.level == "Error"]
        if errors or not archive.is_file():
            return errors or [Message("Error", "", 0, f"no FMU was made\n{text[-2000:]}")]
        with zipfile.ZipFile(archive) as opened:
            # The sources are megabytes of OpenModelica's runtime, which every hit would hash.
            kept = [member for member in opened.namelist() if not member.startswith("sources/")]
            opened.extractall(folder, None if request.is_portable else kept)
    if not request.is_portable:
        remarks_in(messages).write(folder)
    return []


def remarks_in(messages: Sequence[Message]) -> Remarks:
    """Return what omc says that it has chosen."""
    listings = "\n".join(each.text for each in messages if each.text.startswith(_CHOSEN_STARTS))
    unvalued = (found[1] for each in messages if (found := _UNVALUED.match(each.text)))
    return Remarks(sorted(set(unvalued)), sorted(set(_LISTED_VARIABLE.findall(listings))))


def loading_script(
    spec: ModelSpec, sources: Sequence[Source], scratch: Path, modifiers: Sequence[str] = ()
) -> list[str]:
    """Copy the sources to a script's folder, and return the lines that define `WRAPPER`."""
    # The Standard Library is loaded as a whole, also if it is among the model's files.
    installed = installed_libraries(spec, sources)
    libraries = [installed[name] for name in _LOAD_ORDER if name in installed]
    packages = [path / "package.mo" if path.is_dir() else path for path in libraries]
    lines = [f"loadFile({modelica_string(file)});" for file in packages]
    sources = [s for s in sources if not any(map(s.path.is_relative_to, libraries))]
    # A package has to be there before the classes within it.
    sources.sort(key=lambda s: (len(s.path.parts), s.path.name != "package.mo"))
    for number, source in enumerate(sources):
        (scratch / f"{number}.mo").write_bytes(source.text.encode())
        # Loading the decoded text under the file's own name keeps that name in omc's messages.
        lines.append(f'loadString(readFile("{number}.mo"), {modelica_string(source.path)});')
    given = ", ".join(filter(None, [spec.modifiers, *modifiers]))
    return [*lines, f'loadString("model {WRAPPER} extends {spec.name}({given}); end {WRAPPER};");']


def _script(spec: ModelSpec, sources: Sequence[Source], request: _Request, scratch: Path) -> str:
    options = f"{_OPTIONS} {_USER_OPTIONS if spec.files else _LIBRARY_OPTIONS}"
    lines = [
        f'setCommandLineOptions("{options}");',
        *loading_script(spec, sources, scratch, request.modifiers),
        f'buildModelFMU({WRAPPER}, version="2.0", fmuType="me", '
        f'fileNamePrefix="{request.identifier}", platforms={{"static"}});',
        "messages := getErrorString();",
        'writeFile("messages.txt", messages);',
    ]
    return "\n".join(lines) + "\n"


def _explain(errors: Sequence[Message], spec: ModelSpec, sources: Sequence[Source]) -> BuildError:
    """Give each error a file and line; one that has none gets those of the model's class."""
    for error in errors:
        if error.text.startswith(_C_FAILURE):
            return BuildError(
                f"OpenModelica could not compile the C code of {spec.name}; it needs CMake, make "
                f"and its C compiler on the PATH\n{error.text[-3000:]}"
            )
    known = {source.path.as_posix() for source in sources}
    home = _declaration(spec, sources)
    lines = []
    for error in errors:
        is_real = error.file in known or (error.file.endswith(".mo") and Path(error.file).is_file())
        place = f"{Path(error.file)}:{error.line}" if is_real else home
        lines.append(f"{place}: OpenModelica: {error.text.replace(WRAPPER, spec.name)}")
    return ModelError("\n".join(list(dict.fromkeys(lines))[:_MOST_MESSAGES]))


def _declaration(spec: ModelSpec, sources: Sequence[Source]) -> str:
    pattern = re.compile(rf"\b(model|block|class)\s+{spec.identifier}\b")
    for source in sorted(sources, key=lambda source: source.path.is_relative_to(library_folder())):
        if found := pattern.search(source.text):
            line = source.text.count("\n", 0, found.start()) + 1
            return f"{source.path}:{line}"
    return ", ".join(map(str, spec.files)) or spec.name
