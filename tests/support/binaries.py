"""Reads which shared libraries a Linux, Windows or macOS binary needs."""

import struct


def dependencies(data):
    readers = {b"\x7fE": _elf, b"MZ": _pe, b"\xcf\xfa": _mach_o, b"\xca\xfe": _universal}
    return set(readers[data[:2]](data))


def slices(data):
    """Return the processor type and the bytes of each library in a universal binary."""
    (count,) = struct.unpack_from(">I", data, 4)
    entries = struct.iter_unpack(">5I", data[8 : 8 + 20 * count])
    return {processor: data[start : start + size] for processor, _, start, size, _ in entries}


def _text(data, start):
    return data[start : data.index(0, start)].decode()


def _elf(data):
    start, size, count = struct.unpack_from("<Q10xHH", data, 0x28)
    sections = [struct.unpack_from("<4xI16xQQI", data, start + i * size) for i in range(count)]
    _, offset, length, names = next(section for section in sections if section[0] == 6)  # dynamic
    for tag, value in struct.iter_unpack("<QQ", data[offset : offset + length]):
        if tag == 1:  # DT_NEEDED
            yield _text(data, sections[names][1] + value)


def _pe(data):
    (header,) = struct.unpack_from("<I", data, 0x3C)
    count, optional_size = struct.unpack_from("<H12xH", data, header + 6)
    first = header + 24 + optional_size
    sections = [struct.unpack_from("<12xIII", data, first + 40 * i) for i in range(count)]

    def place(address):
        return next(raw + address - at for at, size, raw in sections if at <= address < at + size)

    entry = place(struct.unpack_from("<I", data, header + 24 + 120)[0])  # the import table
    while name := struct.unpack_from("<I", data, entry + 12)[0]:
        yield _text(data, place(name)).lower()
        entry += 20


def _mach_o(data):
    start = 32
    for _ in range(struct.unpack_from("<I", data, 16)[0]):
        command, size, name = struct.unpack_from("<III", data, start)
        if command in (0xC, 0x80000018):  # load a library, strongly or weakly
            yield _text(data, start + name)
        start += size


def _universal(data):
    return [name for library in slices(data).values() for name in _mach_o(library)]
