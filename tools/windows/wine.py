"""Windows' own Python and git under Wine, with Russian settings. Each part is installed once, into one folder."""

import os
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Mapping
from pathlib import Path

from tools.source import ROOT

DEBIAN_PACKAGES = ("wine", "wine64", "locales", "make", "gcc-mingw-w64-x86-64-win32", "libz-mingw-w64-dev")

_PYTHON = f"python={sys.version_info.major}.{sys.version_info.minor}"  # this one's, by which pip chooses the wheels
_LOCALE = "ru_RU.UTF-8"  # from which Wine takes the code page 1251
_USER = "Старший поверитель"  # it is in the paths of the home and temporary folders
_MINGW = "x86_64-w64-mingw32-"
_TOOLS = ("wine", "localedef", "make", f"{_MINGW}gcc", "micromamba")
# Libraries that are written in Rust ask for this function, which Wine 8 lacks.
_RANDOM_NUMBERS_LIBRARY = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
_GIT_BUILD_SETTINGS = (
    *("uname_S=MINGW", "uname_R=3", "MSYSTEM=MINGW64"),
    *(f"CC={_MINGW}gcc", f"AR={_MINGW}ar", f"RC={_MINGW}windres -O coff", "CFLAGS=-O0 -w", "LDFLAGS=-static"),
    *("NO_OPENSSL=1", "NO_CURL=1", "NO_EXPAT=1", "NO_GETTEXT=1", "NO_ICONV=1", "USE_LIBPCRE=", "USE_NED_ALLOCATOR="),
)


def windows_path(path: Path) -> str:
    """How a Windows program names a file of this computer."""
    return "Z:" + str(path).replace("/", "\\")


class Wine:
    """The installation in a work folder. `checkout` is its copy of this one, in a Cyrillic path with a space."""

    def __init__(self, work: Path) -> None:
        self.checkout = work / "Мои программы" / "poverka"
        self._work = work
        self._locales = work / "locale"
        self._prefix = work / "prefix"
        self._python = work / "python"
        self._git = work / "git"
        self._wheels = work / "wheels"

    def install(self) -> None:
        """Add what is missing, copy this checkout as it is now, and let run.py set that up as it would for a user."""
        if missing := [tool for tool in _TOOLS if not shutil.which(tool)]:
            sys.exit(f"Not found: {', '.join(missing)}. Install micromamba, and Debian's {' '.join(DEBIAN_PACKAGES)}.")
        self._make_locale()
        self._make_prefix()
        self._install_python()
        self._build_git()
        self._download_wheels()
        self._copy_checkout()
        self._run(self._python / "python.exe", "run.py", "--version")

    def python(self, *arguments: str) -> None:
        """Run the checkout's Python there, in the environment that run.py has made."""
        self._run(self.checkout / ".venv/Scripts/python.exe", *arguments)

    def stop(self) -> None:
        """End the programs of this installation, and of no other."""
        subprocess.run(["wineserver", "--kill"], env=self._environment(), check=False)

    def _run(self, program: Path | str, *arguments: str) -> None:
        """Run a Windows program, and print what it prints. Through a pipe it writes in the code page 1251."""
        with subprocess.Popen(
            ["wine", program, *arguments],
            cwd=self.checkout if self.checkout.exists() else self._work,
            env=self._environment(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="cp1251",
            errors="replace",
        ) as process:
            for line in process.stdout or ():
                print(line, end="", flush=True)
        if process.returncode:
            sys.exit(f"Under Wine, this ended with status {process.returncode}: {' '.join(arguments)}")

    def _environment(self) -> Mapping[str, str]:
        """Nothing of this computer's Python, pip or git gets into it."""
        programs = (self._python, self._python / "Library/bin", self._git)
        return {
            "PATH": os.environ["PATH"],
            "HOME": str(self._work),
            "USER": _USER,
            "LOCPATH": str(self._locales),
            "LC_ALL": _LOCALE,
            "WINEPREFIX": str(self._prefix),
            "WINEPATH": ";".join(map(windows_path, programs)),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml=",  # Microsoft's C library; no offer of .NET or a browser
            "PIP_NO_INDEX": "1",
            "PIP_FIND_LINKS": windows_path(self._wheels),
            "PIP_COMPILE": "0",
        }

    def _make_locale(self) -> None:
        if not (self._locales / _LOCALE).exists():
            self._locales.mkdir(parents=True, exist_ok=True)
            _call("localedef", "--inputfile=ru_RU", "--charmap=UTF-8", self._locales / _LOCALE)

    def _make_prefix(self) -> None:
        library = self._prefix / "drive_c/windows/system32/bcryptprimitives.dll"
        if library.exists():
            return
        self._run("winecfg", "-v", "win10")
        definition = self._prefix / "bcryptprimitives.def"
        definition.write_text(_RANDOM_NUMBERS_LIBRARY)
        _call(f"{_MINGW}ld", "--shared", "--entry=0", "-o", library, definition)

    def _install_python(self) -> None:
        if (self._python / "python.exe").exists():
            return
        shutil.rmtree(self._python, ignore_errors=True)  # micromamba refuses what a failed attempt has left
        source = ("--platform=win-64", "--override-channels", "--channel=conda-forge")
        no_pip = {"CONDA_OVERRIDE_WIN": "10", "MAMBA_ADD_PIP_AS_PYTHON_DEPENDENCY": "false"}  # it would go to lib/
        _call("micromamba", "create", "--yes", *source, "--prefix", self._python, _PYTHON, **no_pip)

    def _build_git(self) -> None:
        """Compile git's port to Windows from Debian's source. It runs no hook, and reaches no server but a folder."""
        if (self._git / "git.exe").exists():
            return
        building = self._work / "git-source"
        shutil.rmtree(building, ignore_errors=True)
        with tarfile.open(_download_debian_source("git", building)) as archive:
            archive.extractall(building, filter="data")
        (source,) = building.glob("git-*/")
        for header in ("NTSecAPI.h", "Psapi.h", "tlHelp32.h"):  # git spells them so, and Linux minds the case
            (source / header).write_text(f"#include <{header.lower()}>\n")
        _call("make", "--silent", f"--jobs={os.cpu_count()}", "-C", source, *_GIT_BUILD_SETTINGS, "git.exe")
        self._git.mkdir(exist_ok=True)
        _call(f"{_MINGW}gcc", "-municode", "-o", self._git / "sh.exe", Path(__file__).with_name("sh.c"))
        shutil.move(source / "git.exe", self._git)
        shutil.rmtree(building)

    def _download_wheels(self) -> None:
        lock = ROOT / "requirements.lock"
        downloaded = self._wheels / lock.name
        if downloaded.exists() and downloaded.read_bytes() == lock.read_bytes():
            return
        for_windows = ("--platform=win_amd64", "--only-binary=:all:", "--no-deps")
        _call(sys.executable, "-m", "pip", "download", "--quiet", *for_windows, "--dest", self._wheels, "-r", lock)
        shutil.copy(lock, downloaded)

    def _copy_checkout(self) -> None:
        """Replace all but the environment with the files that git would commit."""
        for path in self.checkout.glob("*"):
            if path.is_file():
                path.unlink()
            elif path.name != ".venv":
                shutil.rmtree(path)
        listing = subprocess.check_output(["git", "ls-files", "-z", "-co", "--exclude-standard"], cwd=ROOT)
        for name in os.fsdecode(listing).split("\0"):
            if (ROOT / name).is_file():
                (self.checkout / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(ROOT / name, self.checkout / name)


def _download_debian_source(package: str, folder: Path) -> Path:
    """A package's upstream archive, from apt's mirror. The system's settings and lists stay as they are."""
    (folder / "lists/partial").mkdir(parents=True)
    (folder / "sources").mkdir()
    for file in Path("/etc/apt/sources.list.d").glob("debian*.sources"):
        (folder / "sources" / file.name).write_text(file.read_text().replace("Types: deb\n", "Types: deb-src\n"))
    settings = {
        "Dir::Etc::SourceList": os.devnull,
        "Dir::Etc::SourceParts": folder / "sources",
        "Dir::State::Lists": folder / "lists",
        "Dir::Cache": folder,
    }
    apt = ["apt-get", "-qq", *(f"--option={name}={value}" for name, value in settings.items())]
    _call(*apt, "update")
    subprocess.run([*apt, "source", "--download-only", package], cwd=folder, check=True)
    (archive,) = folder.glob(f"{package}_*.orig.tar.xz")
    return archive


def _call(*command: str | Path, **variables: str) -> None:
    subprocess.run(command, env=os.environ | variables, check=True)
