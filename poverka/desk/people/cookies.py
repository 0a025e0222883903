"""The two cookies of a shared desk: the sign-in's token, and the language of someone who has not signed in.

A browser sends a computer's cookies to all its ports. These go only over TLS, no script reads them, and their names
hold the port, so that two desks keep apart. A token that another port's server does get is of no use to it, since
it is good only from the browser's own address.
"""

from enum import StrEnum

from flask import request
from werkzeug import Response


class Cookie(StrEnum):
    SIGN_IN = "sign-in"
    LANGUAGE = "language"

    def read(self) -> str:
        return request.cookies.get(self._full_name(), "")

    def write(self, response: Response, value: str) -> None:
        """It lasts until the browser is closed."""
        response.set_cookie(self._full_name(), value, secure=True, httponly=True, samesite="Lax")

    def delete(self, response: Response) -> None:
        response.delete_cookie(self._full_name(), secure=True, httponly=True, samesite="Lax")

    def _full_name(self) -> str:
        return f"__Host-poverka-{request.environ['SERVER_PORT']}-{self.value}"
