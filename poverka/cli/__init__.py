"""The command line: one module a command. Only the command that is called is imported."""

import gc
import importlib
import keyword
import os
import sys
import traceback
from collections.abc import Sequence
from typing import Annotated

import typer

from poverka.cli import console, usage
from poverka.files.problems import LabError
from poverka.locale import LANGUAGES, user_language
from poverka.metrology.text import _
from poverka.version import __version__

COMMANDS = (
    "desk",
    "init",
    "procedure",
    "card",
    "new",
    "import",
    "check",
    "submit",
    "sync",
    "print",
    "seal",
    "correct",
    "annul",
    "rename",
    "freeze",
    "build",
    "serve",
    "due",
    "impact",
    "audit",
    "export",
    "register",
    "schemas",
    "ci",
    "doctor",
)
INPUT_PROBLEM, OWN_FAULT = 2, 3


def _take_language(arguments: list[str]) -> str | None:
    """`--lang` may stand anywhere. It is read first, because the help texts are in that language too."""
    for n, argument in enumerate(arguments[: arguments.index("--")] if "--" in arguments else arguments):
        name, equals, value = argument.partition("=")
        if name == "--lang":
            value = value if equals else "".join(arguments[n + 1 : n + 2])
            del arguments[n : n + (1 if equals else 2)]
            return value
    return None


def _application(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        cls=usage.Group,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )

    def show_version(asked: bool) -> None:
        if asked:
            console.out(f"poverka {__version__}")
            raise typer.Exit

    @app.callback(help=console.tr(_("A metrology lab as a git repository.")))
    def options(
        version: Annotated[
            bool,
            typer.Option("--version", callback=show_version, is_eager=True, help=console.tr(_("Show the version."))),
        ] = False,
        lang: Annotated[
            str, typer.Option(metavar="ru|en", help=console.tr(_("Language of messages; by default the system's.")))
        ] = "",
    ) -> None:
        """The options that come before a command. `--lang` is here for the help text."""

    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        module = importlib.import_module(f"poverka.cli.{name}{'_' * keyword.iskeyword(name)}")
        app.command(name, cls=usage.Command, help=console.tr(module.HELP))(module.command)
    return app


def run(arguments: Sequence[str]) -> int:
    """Runs a command, and returns its exit status."""
    arguments = list(arguments)
    console.asked = language = _take_language(arguments)
    console.language = language if language in LANGUAGES else user_language()
    try:
        if language not in (*LANGUAGES, None):
            console.err(_("`--lang` takes ru or en."))
            return INPUT_PROBLEM
        app = _application(arguments)
        status = app(arguments or ["--help"], prog_name="poverka", windows_expand_args=False, standalone_mode=False)
        return int(status or 0) if arguments else INPUT_PROBLEM
    except typer.TyperException as error:
        reason = usage.translated(" ".join(error.format_message().split()))
        command = " ".join(["poverka", *(name for name in arguments[:1] if name in COMMANDS)])
        console.err(_("Wrong call: {reason} See `{command} --help`.", reason=reason, command=command))
        return INPUT_PROBLEM
    except LabError as error:
        console.complain(error.problems)
        return INPUT_PROBLEM
    except OSError as error:
        console.err(
            _(
                "{file}: {reason}. Check the free space and the permissions, and close any program that holds it.",
                file=error.filename or "poverka",
                reason=error.strerror or str(error),
            )
        )
        return INPUT_PROBLEM
    except Exception as error:
        if isinstance(error, UnicodeEncodeError) and error.encoding == sys.getfilesystemencoding() != "utf-8":
            console.err(_("This system's locale cannot name the lab's files. Set PYTHONUTF8=1, and run it again."))
            return INPUT_PROBLEM
        if os.environ.get("POVERKA_DEBUG"):
            traceback.print_exc()
        console.err(
            _(
                "This is a fault in poverka itself, not in your files: {error}. Please report it; "
                "POVERKA_DEBUG=1 shows where it arose.",
                error=repr(error),
            )
        )
        return OWN_FAULT


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny, and a thread pool slows the start
    gc.set_threshold(100_000, 10, 10)  # at the usual 700, looking for cycles takes a tenth of a build
    console.prepare_streams()
    sys.exit(run(sys.argv[1:]))
