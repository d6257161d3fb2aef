"""Measure the power quality of a CSV, COMTRADE or MAT file."""

import argparse
import re
from pathlib import Path

from lclsim.cli._options import add_also, add_json, add_out, extra_formats, quantity_option
from lclsim.cli._study import show, tell_folder
from lclsim.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # As from Python 3.13 on, so that "-10,10,10" and "-20ms" are values.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    option = parser.add_argument
    option(
        "file", type=Path, metavar="WAVEFORMS", help="CSV, COMTRADE or MAT file, or a run's folder"
    )
    option(
        "--frequency",
        type=quantity_option("Hz"),
        metavar="F",
        help="nominal frequency, near which the actual one is followed; found if not given",
    )
    option("--current", metavar="A,B,C", help="headings or numbers of the grid current's columns")
    option("--voltage", metavar="A,B,C", help="the same for the phase voltages")
    option("--line-voltages", action="store_true", help="the voltages are ab, bc and ca")
    for quantity, example in (("current", "10, -10 or 100mV/A"), ("voltage", "200")):
        option(
            f"--{quantity}-scale",
            type=_factors,
            metavar="K",
            help=f"the probes' factor, such as {example}; or three, one for each phase",
        )
    option(
        "--column",
        action="append",
        default=[],
        metavar="NAME=HEADING",
        help='map any signal, as in t=Zeit or "i_grid_a=CH1 [A] * 10"; may be repeated',
    )
    option("--time-unit", metavar="UNIT", help="such as ms, if the file does not say")
    option(
        "--sample-rate", type=quantity_option("Hz"), metavar="F", help="in place of a time column"
    )
    option(
        "--start", type=quantity_option("s"), metavar="T", help="leave out what is before this time"
    )
    option(
        "--end", type=quantity_option("s"), metavar="T", help="leave out what is after this time"
    )
    option(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a key of the analysis section, such as rated_current=16A; may be repeated",
    )
    add_json(parser)
    add_out(parser, "metrics.json and report.html")
    add_also(parser)


def execute(args: argparse.Namespace) -> int:
    from lclsim.results.measured import analyze

    formats = extra_formats(args)
    result = analyze(
        args.file,
        frequency=args.frequency,
        columns=_columns(args),
        time_unit=args.time_unit,
        settings=dict(_pair(text, "--set", "rated_current=16A") for text in args.set),
        sample_rate=args.sample_rate,
        current_scale=args.current_scale,
        voltage_scale=args.voltage_scale,
        line_voltages=args.line_voltages,
        start=args.start,
        end=args.end,
    )
    if args.out:
        result.save(args.out, formats)
    show(args, result)
    tell_folder(args.out)
    return 0


def _factors(text: str) -> list[float]:
    from pycontrollers.units import parse_number, parse_quantity

    def factor(part: str) -> float:
        if part.endswith("V/A"):
            return 1 / parse_quantity(part.removesuffix("/A"), "V")
        return parse_number(part.removesuffix("A/V"))

    try:
        return [factor(part.strip()) for part in text.split(",")]
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(
            f'"{text}" is no factor; give one such as 10, -10 or 100mV/A, or three as in 10,10,-10'
        ) from None


def _pair(text: str, option: str, example: str) -> tuple[str, str]:
    key, _, value = (part.strip() for part in text.partition("="))
    if not (key and value):
        raise InputError(f'{option} "{text}": expected a name and a value, as in {example}')
    return key, value


def _columns(args: argparse.Namespace) -> dict[str, str | int]:
    columns: dict[str, str | int] = {}
    for option, quantity in (("current", "i_grid"), ("voltage", "v_pcc")):
        if (text := getattr(args, option)) is None:
            continue
        headings = [heading.strip() for heading in text.split(",")]
        if len(headings) not in (1, 3) or not any(headings):
            raise InputError(
                f'--{option} "{text}": name one column or three, as in CH1,CH2,CH3; leave the '
                "place of a lacking phase empty, as in CH1,,CH3"
            )
        pairs = zip("abc", headings, strict=False)
        columns |= {f"{quantity}_{phase}": name for phase, name in pairs if name}
    return columns | dict(_pair(text, "--column", "i_grid_a=CH1") for text in args.column)
