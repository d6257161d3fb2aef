"""Not a controller: every construct that the translator takes, where C and Python differ most."""

import cython
from cython import address, bint, double, doublecomplex, pointer, void
from cython.cimports.libc.math import M_PI, atan2, copysign, exp, fmod, hypot, isnan, sin, tanh
from cython.cimports.libc.string import memset
from cython.cimports.pycontrollers.blocks.kit import HISTORY_LENGTH, LclState, vector
from cython.cimports.pycontrollers.kernel import Command, Measurements, References

Settings = cython.struct(gain=double)
Pair = cython.struct(first=double, second=double)
Controller = cython.struct(
    gain=double,  # kept beside its member
    only_reported=double,
    table=double[3][3],
    copy=double[3],
    other=double[3],
    pair=Pair,
    state=LclState,
    count=cython.int,
    bits=cython.uint,
    is_on=bint,
    z=doublecomplex,
)
Probes = cython.struct(a=double, b=double, c=double, d=double, e=double, f=double)


def configure(c: pointer[Controller], s: pointer[Settings]) -> void:
    c.gain, c.only_reported = s.gain, 7
    c.table[1][2], c.pair.second, c.bits = 0.25, -3, 5


def start(c: pointer[Controller], m: pointer[Measurements]) -> void:
    pass


def counted(c: pointer[Controller]) -> double:
    """Has an effect, so it must run once; a comment may hold */ and ??/ too."""
    c.count += 1
    return c.count


def loops(c: pointer[Controller], n: cython.int) -> double:
    total = 0.0
    for i in range(n):
        n -= 1  # the bound was read once
        total += i
    last = -1
    for last in range(3):
        total += last
    total += 10 * last  # 2, where C would leave 3
    for j in range(5, 0, -2):
        j += 1
        total = 2 * total + j
    for k in range(c.count % 4):
        if k == 0:
            carried = 5.0
            continue
        carried += k
        total += carried
    while True:
        total -= 1
        if total < 50:
            break
    return total


def tangles(c: pointer[Controller]) -> double:
    first = second = c.table[1][cython.cast(cython.int, counted(c)) % 3]
    kept, view = c.pair, address(c.pair)
    c.pair, seen = Pair(first=7, second=8), view.first
    c.pair = kept
    large = cython.cast(cython.uint, 4000000000)
    return first + second + seen + (min(large, c.bits) - large > 0)


def step(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
) -> void:
    m.v_dc *= 0.5
    x, y = m.i_grid.real, m.i_grid.imag
    x, y = y, x - y
    c.pair.first, c.pair.second = c.pair.second + x, 0.5 * c.pair.first
    default = signed = max(counted(c), x, -y) - min(x, 2)
    ω = -(+x) - -(y - x) / (2 * c.gain) + x**2 - (-2.0) ** 3 + abs(y) ** 1.5
    c.z = (c.z * 0.5 + 1j * m.v_pcc) / (2 + m.i_conv) - m.v_cap / 4 + (1 - 2j) * x
    c.z -= c.z.conjugate() ** 2 * 1e-6
    c.z.imag += abs(c.z) / 100
    c.state = LclState(i_conv=c.z, v_cap=1, i_grid=-vector(x, y))
    c.is_on = not ((x > 0 and y > 0) or 0 < x + y <= 1) and c.count not in (3, 5)
    c.bits = (c.bits << 1 | c.is_on) & 0xFF ^ 3
    if c.z == 0 or isnan(wanted.p):
        c.gain = 1
    elif c.count & 1 == 1:
        c.copy[:] = [x, y, 1]
    else:
        # A comment of its own line
        memset(c.copy, 0, 3 * cython.sizeof(double))
    c.other = c.copy
    local = cython.declare(double[3], [1, 2, x])
    p = address(local[0])
    p += 1
    whole = cython.cast(cython.int, 10 * x)
    command.legs[0] = whole // 3 + whole % 3 + whole / 2 + (whole or 4) + abs(whole) + 1 / 2
    command.legs[1] = x // 0.3 + x % 0.7 + fmod(y, 2) + ω + default * signed + p[1] + c.other[1]
    command.legs[2] = loops(c, 6) + c.table[1][2] * HISTORY_LENGTH + c.bits + m.v_dc
    command.i_reference = c.state.i_grid + c.state.v_cap * c.pair.first
    command.legs[2] += tangles(c)


def probe(
    c: pointer[Controller],
    m: pointer[Measurements],
    wanted: pointer[References],
    command: pointer[Command],
    probes: pointer[Probes],
) -> void:
    x, y = m.i_grid.real, m.i_grid.imag
    probes.a, probes.b = sin(M_PI * x) + tanh(y), atan2(y, x) + hypot(x, y)
    probes.c = copysign(exp(-x * x), y) if c.is_on else -1 if x < y else 2
    probes.d, probes.e, probes.f = c.z.real, c.z.imag, c.count
