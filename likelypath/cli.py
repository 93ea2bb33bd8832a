"""The ``likelypath`` command. Each subcommand is imported only when it is run."""

import argparse
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

from likelypath import __version__
from likelypath.errors import InputError

# A command's module has add_arguments(parser) and run(options), which may return an exit status.
SITE_COMMANDS = {
    "demo": ("riskmodels.commands.demo", "serve, with the example studies loaded"),
    "serve": ("likelypath.commands.serve", "serve the site"),
    "backup": ("likelypath.commands.backup", "copy the whole installation to one file"),
    "restore": ("likelypath.commands.restore", "replace the installation's data with a backup"),
    "worker": ("likelypath.commands.worker", "run jobs from Redis"),
    "trust": ("likelypath.commands.trust", "give accounts the higher daily limits"),
}
FILE_COMMANDS = {
    "rates": ("elicitation.commands.rates", "turn experts' responses into occurrence rates"),
    "estimates": ("elicitation.commands.estimates", "score experts and pool their estimates"),
    "dataset": ("elicitation.commands.dataset", "build or verify a citable dataset"),
    "anp": ("elicitation.commands.anp", "turn pairwise comparisons into priorities"),
    "paths": ("riskmodels.commands.paths", "find the most probable accident paths"),
    "tree": ("riskmodels.commands.tree", "exact probabilities, importance and cut sets"),
    "advise": ("riskmodels.commands.advise", "intervals, path stability and what to fix first"),
    "convert": ("riskmodels.commands.convert", "write a model in another format"),
}
COMMANDS = SITE_COMMANDS | FILE_COMMANDS
# These multiply no matrices, so they need not wait for NumPy to start a thread on every core.
_WITHOUT_MATRICES = ("tree", "convert")


def main(arguments: Sequence[str] | None = None) -> int:
    """Without ``arguments`` it takes the process's own, and treats the process as its own."""
    owns_process = arguments is None
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected output would otherwise take the locale's code page.
            stream.reconfigure(encoding="utf-8", errors="replace", line_buffering=True)
    try:
        if owns_process and arguments and arguments[0] in FILE_COMMANDS:
            _import_quickly(arguments[0])
        return _dispatch(arguments)
    except InputError as error:
        print(f"likelypath: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _import_quickly(name: str) -> None:
    """Modules last as long as the process, so searching them for garbage only costs time."""
    if name in _WITHOUT_MATRICES:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    importlib.import_module(FILE_COMMANDS[name][0])
    gc.freeze()
    gc.enable()


def _dispatch(arguments: list[str]) -> int:
    name = arguments[0] if arguments else "--help"
    if name in ("-h", "--help", "help"):
        print(_usage())
        return 0
    if name == "--version":
        print(f"likelypath {__version__}")
        return 0
    if name not in FILE_COMMANDS:
        _set_up_django()
    if name not in COMMANDS:
        return _run_django_command(arguments)
    module_name, summary = COMMANDS[name]
    command = importlib.import_module(module_name)
    parser = argparse.ArgumentParser(prog=f"likelypath {name}", description=summary)
    command.add_arguments(parser)
    return command.run(parser.parse_args(arguments[1:])) or 0


def _usage() -> str:
    lines = [f"  {name:<11}{summary}" for name, (_, summary) in COMMANDS.items()]
    return "\n".join(
        [
            "usage: likelypath COMMAND [options]\n",
            *lines,
            "\nAdd --help to a command for its options.",
            "Django's own commands, such as migrate and changepassword, work too.",
        ]
    )


def _set_up_django() -> None:
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "likelypath.settings")
    django.setup()


def _run_django_command(arguments: list[str]) -> int:
    from django.core import management

    if arguments[0] not in management.get_commands():
        raise InputError(f"There is no command “{arguments[0]}”.\n\n{_usage()}")
    management.execute_from_command_line(["likelypath", *arguments])
    return 0
