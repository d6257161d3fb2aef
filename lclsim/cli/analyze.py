"""Measure the power quality of a CSV or COMTRADE file."""

import argparse
from pathlib import Path

from lclsim.cli._options import add_also, add_json, add_out, extra_formats, quantity_option
from lclsim.cli._study import show, tell_folder
from lclsim.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument
    option("file", type=Path, metavar="WAVEFORMS", help="CSV or COMTRADE file, or a run's folder")
    option(
        "--frequency",
        type=quantity_option("Hz"),
        metavar="F",
        help="nominal frequency, near which the actual one is followed; found if not given",
    )
    option("--current", metavar="A,B,C", help="headings or numbers of the grid current's columns")
    option("--voltage", metavar="A,B,C", help="the same for the phase voltages")
    option(
        "--column",
        action="append",
        default=[],
        metavar="NAME=HEADING",
        help='map any signal, as in t=Zeit or "i_grid_a=CH1 [A] * 10"; may be repeated',
    )
    option("--time-unit", metavar="UNIT", help="such as ms, if the file does not say")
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
    )
    if args.out:
        result.save(args.out, formats)
    show(args, result)
    tell_folder(args.out)
    return 0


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
        if len(headings) not in (1, 3) or not all(headings):
            raise InputError(f'--{option} "{text}": name one column or three, as in CH1,CH2,CH3')
        columns |= {f"{quantity}_{p}": name for p, name in zip("abc", headings, strict=False)}
    return columns | dict(_pair(text, "--column", "i_grid_a=CH1") for text in args.column)
