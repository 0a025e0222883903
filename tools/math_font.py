"""Cuts the site's maths font from DejaVu Math TeX Gyre (Debian's fonts-dejavu-extra). It needs fonttools and brotli.

python tools/math_font.py DejaVuMathTeXGyre.ttf
"""

import subprocess
import sys
from pathlib import Path

# Latin, Greek, Cyrillic, signs, arrows, operators and brackets, and the italic letters that browsers put for names.
RANGES = (
    "20-7E,A0-B7,D7,F7,300-307,391-3D6,401,410-451,2010-2033,203E,2061-2063,210E,2126,2190-2194,2202,2206,"
    "2211-222B,2248,2260-2265,22C5,2308-230B,239B-23B7,27E8-27E9,1D434-1D467,1D6E2-1D71B"
)

if __name__ == "__main__":
    out = Path(__file__).resolve().parent.parent / "site_templates/assets/math.woff2"
    options = (f"--unicodes={RANGES}", "--flavor=woff2", "--layout-features=*", "--no-hinting", "--name-IDs=*")
    subprocess.run(
        [sys.executable, "-m", "fontTools.subset", sys.argv[1], *options, f"--output-file={out}"], check=True
    )
