"""Reading an FMU's archive or folder through FMPy, once for each process."""

import copy
import ctypes
import os
import shutil
import tempfile
import zipfile
import zlib
from functools import lru_cache, partial
from multiprocessing.util import Finalize
from pathlib import Path, PurePosixPath
from typing import Any, Literal

import fmpy
from fmpy import fmi2

from pycontrollers.errors import SetupError
from pycontrollers.master._log import LOG_SIZE, logger_address
from pycontrollers.master.description import read_description

__all__ = ["Fmu", "Log", "function_address", "read_fmu"]

MOST_UNPACKED_BYTES = 2**30
MOST_FILES = 20_000

Kind = Literal["CoSimulation", "ModelExchange"]
_LogBuffer = ctypes.c_char * LOG_SIZE


class Log:
    """Collects the warnings and errors of one instance; it must live as long as the instance."""

    def __init__(self) -> None:
        self._buffer = _LogBuffer()
        self.callbacks = fmi2.fmi2CallbackFunctions(
            logger=fmi2.fmi2CallbackLoggerTYPE(logger_address()),
            allocateMemory=_ALLOCATE,
            freeMemory=_FREE,
            componentEnvironment=ctypes.addressof(self._buffer),
        )

    @property
    def text(self) -> str:
        """The latest messages."""
        return self._buffer.value.decode(errors="replace").strip()


class Fmu:
    """An unpacked FMU: its description, and its binary once an instance needs it."""

    def __init__(self, path: Path) -> None:
        self.folder = path
        if not path.is_dir():
            self.folder = Path(tempfile.mkdtemp(prefix="fmu-"))
            # Unlike atexit, this runs in worker processes too, and only in the one that unpacked.
            Finalize(self, shutil.rmtree, (self.folder, True), exitpriority=0)
            _unpack(path, self.folder)
        self.description, undefined_units = read_description(self.folder, path)
        # A folder is usually a cache entry, whose name means nothing to the user.
        self.name: str = self.description.modelName if path.is_dir() else path.name
        self.variables = {variable.name: variable for variable in self.description.modelVariables}
        self._fmi3: Any = None
        if self.description.fmiVersion != "2.0":
            from pycontrollers.master.fmi3 import Fmi3Variables

            self._fmi3 = Fmi3Variables(self.description.modelVariables)
            self.variables = self._fmi3.scalars
        self.warnings: list[str] = []
        if undefined_units:
            self.warnings.append(
                f"{self.name} uses units that it does not define ({', '.join(undefined_units)}); "
                "no value is converted by its unit, so see that its signals are in V and A"
            )
        self._libraries: dict[Kind, Any] = {}
        self._binaries_root = self.folder
        self.spares: dict[object, list[tuple[Any, Any]]] = {}  # used instances, by their loader

    @property
    def is_openmodelicas(self) -> bool:
        """Whether OpenModelica made it."""
        return (self.description.generationTool or "").startswith("OpenModelica")

    @property
    def is_fmi3(self) -> bool:
        """Whether it follows FMI 3. Its `variables` and instances still look like FMI 2's."""
        return self._fmi3 is not None

    def whole_numbers(self, variable: Any) -> range:
        """Return the values that the C type of an Integer or an Enumeration can hold."""
        kind = self._fmi3.types[variable.valueReference] if self.is_fmi3 else "Int32"
        count = 2 ** int(kind.rpartition("Int")[2])
        return range(count) if kind.startswith("U") else range(-count // 2, count // 2)

    def instantiate(self, kind: Kind) -> tuple[Any, Any]:
        """Return a new FMPy instance and its log.

        Instances share the loaded library, so free one with ``fmi2FreeInstance`` alone.
        """
        if kind not in self._libraries:
            self._libraries[kind] = self._load(kind)
        instance: Any = copy.copy(self._libraries[kind])
        if self.is_fmi3:
            from pycontrollers.master.fmi3 import Fmi3Instance

            addresses = partial(function_address, instance)
            instance = Fmi3Instance(instance, self._fmi3, addresses)
        log = instance if self.is_fmi3 else Log()
        try:
            instance.instantiate(**{} if self.is_fmi3 else {"callbacks": log.callbacks})
        except Exception as error:  # FMPy raises the bare class
            raise SetupError(f"{self.name} refused to start: {log.text or error}") from None
        return instance, log

    def binary(self, kind: Kind) -> str:
        """Return where in the folder this machine's library is, or raise SetupError."""
        identifier = self._interface(kind).modelIdentifier
        # FMI 2.0.5 names ARM processors as FMI 3 does; before, they shared the folder of x86.
        folders = [fmpy.platform_tuple] * (self.is_fmi3 or fmpy.architecture == "aarch64")
        folders += [fmpy.platform] * (not self.is_fmi3)
        places = [f"binaries/{each}/{identifier}{fmpy.sharedLibraryExtension}" for each in folders]
        for place in places:
            if identifier.isidentifier() and (self.folder / place).is_file():
                return place
        present = ", ".join(fmpy.supported_platforms(self.folder)) or "no platform"
        raise SetupError(
            f"{self.name} has no {places[0]} (it is built for {present}); "
            f"export it again with a binary for {folders[0]}"
        )

    def load_from(self, root: Path) -> None:
        """Let later instances use the copy of the library that is at its place below `root`."""
        self._binaries_root, self._libraries = root, {}

    def _interface(self, kind: Kind) -> Any:
        description = self.description
        return description.coSimulation if kind == "CoSimulation" else description.modelExchange

    def _load(self, kind: Kind) -> Any:
        wrapper = fmi2.FMU2Slave if kind == "CoSimulation" else fmi2.FMU2Model
        if self.is_fmi3:
            from fmpy import fmi3

            wrapper = fmi3.FMU3Slave if kind == "CoSimulation" else fmi3.FMU3Model
        binary, working_folder = self.binary(kind), Path.cwd()
        try:
            library = wrapper(
                guid=self.description.guid,
                modelIdentifier=self._interface(kind).modelIdentifier,
                unzipDirectory=str(self._binaries_root),
                instanceName=self._interface(kind).modelIdentifier,
                libraryPath=str(self._binaries_root / binary),
            )
        except Exception as error:
            raise SetupError(f"{self.name}: {binary} cannot be loaded: {error}") from None
        finally:
            os.chdir(working_folder)  # FMPy stays in the binary's folder when loading fails
        library.unzipDirectory = str(self.folder)  # for its resources
        Finalize(self, library.freeLibrary)
        return library


def read_fmu(path: str | os.PathLike[str]) -> Fmu:
    """Return the FMU in an archive or unpacked folder, reading it again only if it has changed."""
    path = Path(path).absolute()
    marker = path / "modelDescription.xml" if path.is_dir() else path
    try:
        state = marker.stat()
    except OSError as error:
        raise SetupError(f"{marker}: {error.strerror}; give the path of an FMU") from None
    return _cached_fmu(path, state.st_mtime_ns, state.st_size)


def function_address(instance: Any, name: str) -> int:
    """Return the address of an FMI function in the library of an FMPy instance."""
    if name.startswith("fmi2") and hasattr(instance, "FMI2_ADDRESSES"):
        return int(instance.FMI2_ADDRESSES[name])
    return _address(getattr(instance.dll, name))


def _address(function: Any) -> int:
    # Not ctypes.cast, which leaves a reference cycle behind at every call.
    return ctypes.c_void_p.from_address(ctypes.addressof(function)).value or 0


# The C library's own functions, so that an FMU's allocations never pass through Python.
_ALLOCATE = fmi2.fmi2CallbackAllocateMemoryTYPE(_address(fmpy.calloc))
_FREE = fmi2.fmi2CallbackFreeMemoryTYPE(_address(fmpy.free))


@lru_cache(maxsize=32)
def _cached_fmu(path: Path, _modified: int, _size: int) -> Fmu:
    return Fmu(path)


def _unpack(archive: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(archive) as opened:
            members = opened.infolist()
        _check_members(archive, members)
        fmpy.extract(archive, folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise SetupError(
            f"{archive} is not a readable FMU archive ({error}); export it again"
        ) from None


def _check_members(archive: Path, members: list[zipfile.ZipInfo]) -> None:
    # The stated sizes can be trusted, because zipfile reads no further than they say.
    size = sum(member.file_size for member in members)
    if size > MOST_UNPACKED_BYTES or len(members) > MOST_FILES:
        raise SetupError(
            f"{archive} unpacks to {size / 2**20:,.0f} MiB in {len(members):,} files; the limits "
            f"are {MOST_UNPACKED_BYTES // 2**20:,} MiB and {MOST_FILES:,} files. "
            "If you trust it, unpack it yourself and name the folder"
        )
    for name in (member.filename for member in members):
        if name.startswith("/") or ".." in PurePosixPath(name).parts or set(name) & set(":\\"):
            raise SetupError(
                f"{archive} holds {name!r}, which is not a plain path inside the FMU; "
                "export it again"
            )
