"""`ira recommend`."""

import argparse

from ira.cli import flags, knowledge, output
from ira.planning.recommend import recommend


def configure(parser: argparse.ArgumentParser) -> None:
    knowledge.configure(parser, "what is known")
    add = parser.add_argument_group("the design").add_argument
    add("--raters", type=int, default=2, metavar="R", help="how many rate each subject (default: 2)")
    add("--categories", type=int, metavar="Q", help="their number (default: 2)")
    add("--shares", type=float, nargs="+", metavar="SHARE", help="of each category, in place of --prevalence")
    add("--weights", nargs="+", metavar="W", help="a name such as quadratic, or a matrix row by row")
    add("--n", "-n", type=int, help="the number of subjects (default: 25 to 200)")
    parser.add_argument("--threads", type=int, metavar="T")
    output.configure(parser)


def run(arguments: argparse.Namespace) -> None:
    design = {name: getattr(arguments, name) for name in ("n", "raters", "categories", "shares", "threads")}
    weights = arguments.weights and flags.weights(arguments.weights)
    output.emit(recommend(**knowledge.options(arguments), **design, weights=weights), arguments)
