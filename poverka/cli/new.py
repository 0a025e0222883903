from enum import StrEnum
from typing import Annotated

from poverka.actions.new import new_session
from poverka.cli import console, options
from poverka.metrology.text import _

HELP = _("Write the blank forms of a session.")


class Kind(StrEnum):
    initial = "initial"
    repair = "repair"
    periodic = "periodic"
    extraordinary = "extraordinary"


def command(
    id: Annotated[str, options.argument(_("The instrument's id."))],
    date: Annotated[
        str | None,
        options.option(
            _("The day on which the verification is completed; by default today."), "--date", metavar="DATE"
        ),
    ] = None,
    kind: Annotated[
        Kind | None, options.option(_("By default initial at first, repair after an unfit session, and else periodic."))
    ] = None,
    xlsx: Annotated[bool, options.option(_("Write the tables as xlsx, not CSV."), "--xlsx")] = False,
    table: Annotated[
        list[str] | None,
        options.option(_("Also write this optional table, such as creep or previous."), metavar="NAME"),
    ] = None,
) -> None:
    files = new_session(
        options.open_ledger(), id, options.day(date, "--date"), kind and kind.value, table or (), xlsx=xlsx
    )
    console.out(_("Fill in: {files}", files=files))
    console.out(_("Then run: poverka check {path}", path=files[0].rpartition("/")[0]))
