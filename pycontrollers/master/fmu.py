"""Reading an FMI 2 archive or folder through FMPy, once for each process."""

import copy
import ctypes
import os
import shutil
import tempfile
import zipfile
import zlib
from functools import lru_cache
from multiprocessing.util import Finalize
from pathlib import Path, PurePosixPath
from typing import Any, Literal

import fmpy
from fmpy import fmi2

from pycontrollers.errors import SetupError
from pycontrollers.master._log import LOG_SIZE, logger_address

__all__ = ["Fmu", "Log", "function_address", "read_fmu"]

MOST_UNPACKED_BYTES = 2**30
MOST_FILES = 20_000

Kind = Literal["CoSimulation", "ModelExchange"]


class Log:
    """Collects the warnings and errors of one instance; it must live as long as the instance."""

    def __init__(self) -> None:
        self._buffer = ctypes.create_string_buffer(LOG_SIZE)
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
        self.description = _read_description(self.folder, path)
        # A folder is usually a cache entry, whose name means nothing to the user.
        self.name: str = self.description.modelName if path.is_dir() else path.name
        self.variables = {variable.name: variable for variable in self.description.modelVariables}
        self._libraries: dict[Kind, Any] = {}
        self.spares: dict[object, list[tuple[Any, Any]]] = {}  # used instances, by their loader

    @property
    def is_openmodelicas(self) -> bool:
        """Whether OpenModelica made it."""
        return (self.description.generationTool or "").startswith("OpenModelica")

    def instantiate(self, kind: Kind) -> tuple[Any, Log]:
        """Return a new FMPy instance and its log.

        Instances share the loaded library, so free one with ``fmi2FreeInstance`` alone.
        """
        if kind not in self._libraries:
            self._libraries[kind] = self._load(kind)
        instance, log = copy.copy(self._libraries[kind]), Log()
        try:
            instance.instantiate(callbacks=log.callbacks)
        except Exception as error:  # FMPy raises the bare class
            raise SetupError(f"{self.name} refused to start: {log.text or error}") from None
        return instance, log

    def _load(self, kind: Kind) -> Any:
        if kind == "CoSimulation":
            wrapper, interface = fmi2.FMU2Slave, self.description.coSimulation
        else:
            wrapper, interface = fmi2.FMU2Model, self.description.modelExchange
        identifier = interface.modelIdentifier
        binary = f"binaries/{fmpy.platform}/{identifier}{fmpy.sharedLibraryExtension}"
        if not identifier.isidentifier() or not (self.folder / binary).is_file():
            present = ", ".join(fmpy.supported_platforms(self.folder)) or "no platform"
            raise SetupError(
                f"{self.name} has no {binary} (it is built for {present}); "
                f"export it again with a binary for {fmpy.platform}"
            )
        working_folder = Path.cwd()
        try:
            library = wrapper(
                guid=self.description.guid,
                modelIdentifier=identifier,
                unzipDirectory=str(self.folder),
            )
        except Exception as error:
            raise SetupError(f"{self.name}: {binary} cannot be loaded: {error}") from None
        finally:
            os.chdir(working_folder)  # FMPy stays in the binary's folder when loading fails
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


def _read_description(folder: Path, path: Path) -> Any:
    if not (folder / "modelDescription.xml").is_file():
        raise SetupError(f"{path} has no modelDescription.xml at its top, so it is not an FMU")
    try:
        description = fmpy.read_model_description(str(folder), validate=True)
    except Exception as error:  # FMPy and lxml raise many kinds, the bare class among them
        raise SetupError(f"{path}: modelDescription.xml is not valid: {error}") from None
    if description.fmiVersion != "2.0":
        raise SetupError(
            f"{path} is an FMI {description.fmiVersion} FMU; export the plant as FMI 2.0"
        )
    return description
