"""Puts an error of the operating system into our own words, since the system's are in its language and name no cure."""

import errno

from poverka.metrology.text import Joined, _

_NO_SPACE = _("No space is left on the disk. Free some, and try again")
_NOT_ALLOWED = _("it cannot be read or written. Close any program that holds it, and check the permissions")
_FILE_IN_THE_WAY = _("a file stands where a folder is needed. Move it away, or choose another name")
_TOO_LONG = _("the name is too long for this disk. Choose a shorter one")
_DISK_FAILS = _("the disk or the network folder does not answer. Check its connection, and try again")

_MESSAGES = {
    errno.ENOSPC: _NO_SPACE,
    errno.EDQUOT: _NO_SPACE,
    errno.EACCES: _NOT_ALLOWED,  # on Windows also for a file that is open in another program
    errno.EPERM: _NOT_ALLOWED,
    errno.EBUSY: _NOT_ALLOWED,
    errno.EROFS: _NOT_ALLOWED,
    errno.ENOTDIR: _FILE_IN_THE_WAY,
    errno.EEXIST: _FILE_IN_THE_WAY,
    errno.EISDIR: _("a folder stands where a file is needed. Move it away, or choose another name"),
    errno.ENOENT: _("there is no such file. Check its name"),
    errno.ENAMETOOLONG: _TOO_LONG,
    errno.EIO: _DISK_FAILS,
    errno.ESTALE: _DISK_FAILS,
    errno.ETIMEDOUT: _DISK_FAILS,
}
# By Windows' own codes, which Python turns into a vague errno or a misleading one.
_WINDOWS_MESSAGES = {
    39: _NO_SPACE,  # ERROR_HANDLE_DISK_FULL
    53: _DISK_FAILS,  # ERROR_BAD_NETPATH
    59: _DISK_FAILS,  # ERROR_UNEXP_NET_ERR
    64: _DISK_FAILS,  # ERROR_NETNAME_DELETED
    67: _DISK_FAILS,  # ERROR_BAD_NET_NAME
    121: _DISK_FAILS,  # ERROR_SEM_TIMEOUT
    123: _('Windows cannot hold this name. Choose one without any of < > : " | ? *'),  # ERROR_INVALID_NAME
    206: _TOO_LONG,  # ERROR_FILENAME_EXCED_RANGE
    1224: _NOT_ALLOWED,  # ERROR_USER_MAPPED_FILE
}


def explained(error: OSError) -> Joined:
    """What went wrong and what to do, after the file's name if the error has one."""
    known = _WINDOWS_MESSAGES.get(getattr(error, "winerror", 0)) or _MESSAGES.get(error.errno or 0)
    message = known or _(
        "the system refused the work ({code}). Check the free space and the permissions, and try again",
        code=errno.errorcode.get(error.errno or 0, type(error).__name__),
    )
    return Joined((error.filename and str(error.filename), message), ": ")
