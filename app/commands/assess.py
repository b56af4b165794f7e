"""`shortarc assess`."""

import argparse
import json

from shortarc.app.commands.selection import add_selection, compile_kernels, selected_case
from shortarc.core import assess, cautious, summarise
from shortarc.core.wording import plain_report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="astrometry or a saved case; - reads standard input")
    parser.add_argument("--cautious", action="store_true", help="also allow for one faulty position")
    parser.add_argument("--json", action="store_true", help="one line of JSON for each object")
    add_selection(parser)


def run(arguments: argparse.Namespace) -> int:
    case = selected_case(arguments)
    compile_kernels()
    assessment = assess(case.tracklet, case.settings)
    doubted = cautious(assessment) if arguments.cautious else None
    print(
        json.dumps(summarise(assessment, doubted), allow_nan=False)
        if arguments.json
        else plain_report(assessment, doubted)
    )
    return 0
