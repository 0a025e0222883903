from poverka.metrology.text import _

HELP = _("Day")


def command() -> None:
    pass
