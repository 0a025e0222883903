"""The command line: arguments in, a report out. The work itself is done in `poverka.actions`.

Each command is a module here, with a `HELP` text and a function `command`, whose parameters Typer turns into arguments
and options. To add one, write its module and put its name in `COMMANDS`. Only the command that is called is imported,
so that it starts quickly.

The other modules serve the commands. `options`, `keys` and `locking` prepare one; `console`, `usage` and `exit_status`
are how any answers; `reports`, `report_output`, `order_output`, `held_records` and `simulations` word what some of them
print.
"""

import gc
import importlib
import keyword
import os
import sys
import traceback
from collections.abc import Sequence
from types import ModuleType
from typing import Annotated

import typer

from poverka.cli import console, usage
from poverka.cli.exit_status import ExitStatus
from poverka.files import system_errors
from poverka.files.problems import LabError
from poverka.locale import LANGUAGES, user_language
from poverka.metrology.text import _
from poverka.version import __version__

# In the order in which the help lists them.
COMMANDS = (
    "desk",
    "init",
    "procedure",
    "card",
    "new",
    "next",
    "import",
    "customer",
    "order",
    "check",
    "submit",
    "sync",
    "withdraw",
    "choose",
    "review",
    "approve",
    "return",
    "reviewer",
    "print",
    "seal",
    "correct",
    "annul",
    "rename",
    "freeze",
    "build",
    "serve",
    "due",
    "schedule",
    "report",
    "impact",
    "audit",
    "export",
    "register",
    "office",
    "backup",
    "restore",
    "schemas",
    "ci",
    "doctor",
)
# New objects between two searches for cycles. At Python's usual 700, the searches take a tenth of a build.
_ALLOCATIONS_PER_COLLECTION = 100_000


def main() -> None:
    """The `poverka` program: set the process up, run the command, and exit with its status."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny, and a thread pool slows the start
    os.environ["NODEFAULTCURRENTDIRECTORYINEXEPATH"] = "1"  # else Windows would run a git.exe that lies in the lab
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION, 10, 10)
    console.prepare_streams()
    sys.exit(run(sys.argv[1:]))


def run(arguments: Sequence[str]) -> int:
    """Run a command, and return its exit status.

    Whatever goes wrong is printed as a message in the user's language, and not as a traceback.
    """
    language, arguments = _split_off_language(arguments)
    console.asked = language
    console.language = language if language in LANGUAGES else user_language()
    try:
        if language is not None and language not in LANGUAGES:
            console.err(_("`--lang` takes ru or en."))
            return int(ExitStatus.INPUT_PROBLEM)
        return int(_dispatch(arguments))
    except Exception as error:
        return int(_report_failure(error, _command_in(arguments)))


def _split_off_language(arguments: Sequence[str]) -> tuple[str | None, list[str]]:
    """The value of the first `--lang`, or None, and the other arguments.

    It may stand anywhere before `--`. It is read ahead of Typer, because the help texts are in that language too.
    """
    for index, argument in enumerate(arguments):
        if argument == "--":
            break
        before = arguments[:index]
        after = arguments[index + 1 :]
        if argument.startswith("--lang="):
            return argument.removeprefix("--lang="), [*before, *after]
        if argument == "--lang":
            language = after[0] if after else ""
            return language, [*before, *after[1:]]
    return None, list(arguments)


def _command_in(arguments: Sequence[str]) -> str | None:
    """The command that the arguments begin with, if poverka has it."""
    if arguments and arguments[0] in COMMANDS:
        return arguments[0]
    return None


def _dispatch(arguments: list[str]) -> int:
    """Hand the arguments to Typer. Without any, show the help, and count the call as wrong."""
    command = _command_in(arguments)
    app = _application([command] if command else COMMANDS)
    status = app(arguments or ["--help"], prog_name="poverka", windows_expand_args=False, standalone_mode=False)
    if not arguments:
        return ExitStatus.INPUT_PROBLEM
    return int(status or ExitStatus.OK)


def _application(commands: Sequence[str]) -> typer.Typer:
    """A Typer application that offers these commands, in the language that `console` is set to."""
    app = typer.Typer(
        add_completion=False,
        cls=usage.Group,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )

    @app.callback(help=console.tr(_("A metrology lab as a git repository.")))
    def options(
        version: Annotated[
            bool,
            typer.Option("--version", callback=_show_version, is_eager=True, help=console.tr(_("Show the version."))),
        ] = False,
        lang: Annotated[
            str, typer.Option(metavar="ru|en", help=console.tr(_("Language of messages; by default the system's.")))
        ] = "",
    ) -> None:
        """The options that come before a command. `--lang` is here only for the help text."""

    from poverka.cli import locking  # it imports NumPy, which must come after `main` has set that up

    for name in commands:
        module = _import_command(name)
        add_command = app.command(name, cls=usage.Command, help=console.tr(module.HELP))
        add_command(locking.in_turn(name, module.command))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        console.out(f"poverka {__version__}")
        raise typer.Exit


def _import_command(name: str) -> ModuleType:
    module = f"{name}_" if keyword.iskeyword(name) else name  # `import` is in import_.py
    return importlib.import_module(f"poverka.cli.{module}")


def _report_failure(error: Exception, command: str | None) -> ExitStatus:
    """Tell the user why a command stopped, and return the status for that."""
    if isinstance(error, typer.TyperException):
        _report_wrong_call(error, command)
    elif isinstance(error, LabError):
        console.complain(error.problems)
    elif isinstance(error, OSError):
        console.err(system_errors.explained(error))
    elif _is_unencodable_file_name(error):
        console.err(_("This system's locale cannot name the lab's files. Set PYTHONUTF8=1, and run it again."))
    else:
        _report_bug(error)
        return ExitStatus.INTERNAL_FAULT
    return ExitStatus.INPUT_PROBLEM


def _report_wrong_call(error: typer.TyperException, command: str | None) -> None:
    on_one_line = " ".join(error.format_message().split())
    call = f"poverka {command}" if command else "poverka"
    console.err(_("Wrong call: {reason} See `{command} --help`.", reason=usage.translated(on_one_line), command=call))


def _is_unencodable_file_name(error: Exception) -> bool:
    """Whether a text did not fit the system's encoding of file names, as a Russian name does not fit ASCII."""
    encoding = sys.getfilesystemencoding()
    return isinstance(error, UnicodeEncodeError) and error.encoding == encoding and encoding != "utf-8"


def _report_bug(error: Exception) -> None:
    if os.environ.get("POVERKA_DEBUG"):
        traceback.print_exception(error)
    message = _(
        "This is a fault in poverka itself, not in your files: {error}. Please report it; "
        "POVERKA_DEBUG=1 shows where it arose.",
        error=repr(error),
    )
    console.err(message)
