"""The `cycdr` command. Each subcommand imports only what it needs, so that --help and an idle rerun are quick."""

import argparse
import contextlib
import errno
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from importlib import metadata
from pathlib import Path
from types import FrameType

from .core.errors import UserError, warn
from .core.files import held_open
from .core.streams import tolerating_closed_pipes

_DEFAULT = "default: results/<machine>"


def main(argv: Sequence[str] | None = None, program: Sequence[str] = ("cycdr",)) -> int:
    """Run the command with the arguments `argv`, or else those of this process. Return its exit status.

    `program` holds the words that start the command, for the commands that it suggests.
    """
    with tolerating_closed_pipes():
        return _execute(_parser(program).parse_args(argv))


def _execute(args: argparse.Namespace) -> int:
    """Run a subcommand, and turn an error or an interruption into a message and an exit status."""
    handlers = {number: signal.signal(number, _interrupt) for number in (signal.SIGINT, signal.SIGTERM)}
    reconfigure = getattr(sys.stdout, "reconfigure", None)
    if reconfigure:
        reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        # Plots go to files, and a notebook may pass on a matplotlib back end that this Python lacks.
        # Without a fixed hash seed, each worker would go through a user's set of strings in a different order.
        with _environment(MPLBACKEND="agg", PYTHONHASHSEED="0"):
            status = args.action(args)
    except UserError as error:
        status = _fail(str(error))
    except OSError as error:
        status = _fail(_explained(error))
    except KeyboardInterrupt:
        message = "cycdr: interrupted."
        if args.action is _run:
            message += " Finished rows are saved. To resume, run the same command without --fresh."
        print(f"\n{message}", file=sys.stderr)
        return 130
    for number, handler in handlers.items():
        signal.signal(number, handler)
    return status


@contextlib.contextmanager
def _environment(**variables: str) -> Iterator[None]:
    """Set the variables for this process, and for the workers that it starts."""
    inherited = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables:
            del os.environ[name]
        os.environ.update(inherited)


def _explained(error: OSError) -> str:
    if cause := held_open(error):
        return f"{cause}. No row is lost: close it there, then run the same command again"
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    remedy = ". Finished rows are saved: free some disk space, then run the same command to resume" if full else ""
    return f"{error.filename}: {error.strerror}{remedy}" if error.filename else f"{error}{remedy}"


def _fail(message: str) -> int:
    print(f"cycdr: error: {message}", file=sys.stderr)
    return 2


def _interrupt(number: int, frame: FrameType | None) -> None:
    # A second signal does not wait for the clean-up. The store is always safe, and workers end with their parent.
    for name in (signal.SIGINT, signal.SIGTERM):
        signal.signal(name, lambda *_: os._exit(130))
    raise KeyboardInterrupt


def _parser(program: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cycdr" if len(program) == 1 else "python -m cycdr.benchmarks",
        description="Reproduce and extend Borwein and Tam's cyclic Douglas-Rachford experiments.",
        epilog="To start, try `%(prog)s run quick`. `%(prog)s COMMAND --help` lists the options of a command. "
        "Exit status: 0 done, 1 a trial failed or verify did not pass, 2 bad input, 130 interrupted.",
        allow_abbrev=False,
    )
    parser.set_defaults(program=program)
    parser.add_argument("--version", action="version", version=f"cycdr {metadata.version('cycdr')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, action: object, text: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.set_defaults(action=action)
        return sub

    init = command("init", _init, "write an example study, with a method and a problem to edit")
    init.add_argument("folder", type=_path, metavar="DIR", help="where to write it")
    run = command("run", _run, "run each config's missing trials, then write the reports")
    run.add_argument(
        "configs",
        nargs="+",
        type=os.path.expanduser,
        metavar="CONFIG",
        help="a YAML file, or table1 ... table4, quick, methods, ellipsoids, sudoku, example",
    )
    run.add_argument("--out", type=_path, metavar="DIR", help=f"the results folder ({_DEFAULT})")
    run.add_argument(
        "--jobs", type=_positive, metavar="K", help="worker processes (default: one for each physical core)"
    )
    run.add_argument("--fresh", action="store_true", help="archive all stored rows, and run every trial again")
    run.add_argument(
        "--retime",
        action="store_true",
        help="run again just the trials that spent over a fifth of their time off the CPU, and archive their rows",
    )
    run.add_argument("--no-plots", action="store_true", help="write the rows, the tables and the page, but no plots")
    run.add_argument(
        "--dry-run", action="store_true", help="print what would be run and the memory needed, and change nothing"
    )
    run.add_argument("--machine", metavar="NAME", help="this machine's name (default: $CYCDR_MACHINE, or its CPU)")
    run.add_argument("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    for sub in (
        command("report", _report, "rebuild all reports from the stored rows"),
        command("verify", _verify, "check the results against the published tables"),
    ):
        sub.add_argument("folder", type=_path, nargs="?", metavar="DIR", help=f"a results folder ({_DEFAULT})")
    compare = command("compare", _compare, "compare the timings of folders, with the first as the reference")
    compare.add_argument(
        "folders",
        nargs="+",
        type=os.path.expanduser,
        metavar="DIR",
        help="a results folder, or `paper` for the published times. A single folder is compared with results/<machine>",
    )
    figures = command("figures", _figures, "draw counterparts of the paper's Figures 1-7")
    for sub, default in ((compare, "results/compare"), (figures, "results/figures")):
        sub.add_argument(
            "--out", type=_path, default=default, metavar="DIR", help="where to write (default: %(default)s)"
        )
    return parser


def _path(text: str) -> Path:
    """The path with its tilde expanded, which neither a shell nor make does in --out=~/results."""
    return Path(os.path.expanduser(text))


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, not {text!r}")
    return int(text)


def _own_folder() -> Path:
    from .core.machine import this_machine

    return this_machine().folder


def _init(args: argparse.Namespace) -> int:
    from .config.starter import next_command, write_study

    names = write_study(args.folder)
    print(f"Wrote {', '.join(names)} in {args.folder}")
    print(f"Next: {next_command(args.folder, args.program)}")
    return 0


def _run(args: argparse.Namespace) -> int:
    from .run.command import Options, run

    options = Options(
        out=args.out,
        jobs=args.jobs,
        fresh=args.fresh,
        retime=args.retime,
        plots=not args.no_plots,
        dry_run=args.dry_run,
        machine=args.machine,
        scheduler=args.scheduler,
    )
    return run(args.configs, options)


def _report(args: argparse.Namespace) -> int:
    from .site.build import refresh
    from .store.stored import load_results

    folder = args.folder or _own_folder()
    refresh(folder, load_results(folder), force=True)
    print(f"Tables and index.html are in {folder}")
    return 0


def _verify(args: argparse.Namespace) -> int:
    from .published.verify import Verification
    from .store.layout import VERIFICATION
    from .store.stored import load_results

    folder = args.folder or _own_folder()
    verification = Verification(load_results(folder))
    print(verification.summary())
    if verification.findings:
        try:
            verification.write(folder)
            print(f"\nEvery published value beside ours: {folder / VERIFICATION}")
        except OSError as error:  # the verdict stands, also on a folder that is read-only
            warn(f"cannot write {error.filename}: {error.strerror}")
    return 0 if verification.passed else 1


def _compare(args: argparse.Namespace) -> int:
    from .compare.report import compare

    print(compare(args.folders if len(args.folders) > 1 else [*args.folders, str(_own_folder())], args.out))
    return 0


def _figures(args: argparse.Namespace) -> int:
    from .published.figures import draw_all

    draw_all(args.out)
    print(f"Figures 1-7, as PNG and PDF, are in {args.out}")
    return 0
