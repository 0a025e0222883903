"""The gettext catalogues. English is the source language."""

import gettext
import locale
import os
from functools import cache
from pathlib import Path

LANGUAGES = ("ru", "en")


@cache
def catalogue(language: str) -> gettext.NullTranslations:
    """The translations into one of `LANGUAGES`."""
    if language == "en":
        return gettext.NullTranslations()
    return gettext.translation("poverka", Path(__file__).parent, [language])


def user_language() -> str:
    """The language of the user's locale: Russian if it is Russian, otherwise English."""
    names = [os.environ.get(name, "") for name in ("POVERKA_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")]
    try:
        names.append(locale.getlocale()[0] or "")  # Windows sets no variable, and answers "Russian_Russia"
    except ValueError:
        names.append("")
    return "ru" if next(filter(None, names), "").lower().startswith("ru") else "en"
