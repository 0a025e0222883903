"""Reads the styles of an xlsx workbook, as far as they change what a person reads in a cell."""

from poverka.files import cell_formats
from poverka.files.cell_formats import BLACK, WHITE
from poverka.files.packages import Element
from poverka.files.stored_cells import GENERAL, CellStyle
from poverka.files.xlsx_package import Package

FALSE = ("0", "false")
WHITE_THEME = 0
THEME_COLOURS = {WHITE_THEME: WHITE, 1: BLACK}  # the page and its text, in every stock theme
FAINTEST_TINT = 0.06  # that makes a theme's colour another

# Formats that a file need not spell, and whose spelling depends on the country (ECMA-376, part 1, 18.8.30).
_LOCAL_DATE_FORMATS = {*range(27, 37), *range(50, 59), *range(71, 82)}
_A_DATE_FORMAT = "dd.mm.yyyy"


def read_styles(package: Package) -> list[CellStyle]:
    """The styles that cells refer to, by their indexes. What a style names and the file lacks is taken as plain."""
    styles = package.styles
    fonts = dict(enumerate(styles.iterfind("{*}fonts/{*}font")))
    fills = dict(enumerate(styles.iterfind("{*}fills/{*}fill")))
    number_formats = _number_formats(package)
    palette = _palette(styles)
    cell_styles = []
    for style in styles.iterfind("{*}cellXfs/{*}xf"):
        font = fonts.get(int(style.get("fontId", 0)))
        fill = fills.get(int(style.get("fillId", 0)))
        cell_style = CellStyle(
            number_format=number_formats.get(int(style.get("numFmtId", 0))) or GENERAL,
            struck=font is not None and any(map(is_on, font.iterfind("{*}strike"))),
            unseen=font is not None and _blends_with_fill(font.find("{*}color"), fill, palette),
            centred_across=style.find("{*}alignment[@horizontal='centerContinuous']") is not None,
        )
        cell_styles.append(cell_style)
    return cell_styles


def is_on(flag: Element) -> bool:
    return flag.get("val", "1") not in FALSE


def without_alpha(colour: object) -> str:
    """RRGGBB of AARRGGBB."""
    return str(colour)[-6:]


def _number_formats(package: Package) -> dict[int, str]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    codes = dict.fromkeys(_LOCAL_DATE_FORMATS, _A_DATE_FORMAT) | dict(BUILTIN_FORMATS)
    for number_format in package.styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(number_format.get("numFmtId"))] = package.text(number_format.get("formatCode", ""))
    return codes


def _palette(styles: Element) -> list[str]:
    """The colours that are known by their indexes: the workbook's own, or else the stock ones."""
    from openpyxl.styles.colors import COLOR_INDEX

    own = [colour.get("rgb", BLACK) for colour in styles.iterfind("{*}colors/{*}indexedColors/{*}rgbColor")]
    return [without_alpha(colour) for colour in own or COLOR_INDEX]


def _blends_with_fill(text_colour: Element | None, fill: Element | None, palette: list[str]) -> bool:
    """Whether text has the colour of its background. On a pattern or a gradient it can be seen."""
    if text_colour is None:
        return False
    background = None
    if fill is not None:
        pattern = fill.find("{*}patternFill")
        kind = "none" if pattern is None else pattern.get("patternType", "none")
        if fill.find("{*}gradientFill") is not None or kind not in ("none", "solid"):
            return False
        background = fill.find("{*}patternFill[@patternType='solid']/{*}fgColor")
    if background is not None and dict(text_colour.attrib) == dict(background.attrib):
        return True
    return cell_formats.blends(_rgb(text_colour, BLACK, palette), _rgb(background, WHITE, palette))


def _rgb(colour: Element | None, automatic: str, palette: list[str]) -> str | None:
    """A colour as RRGGBB. None where it depends on the theme."""
    if colour is None:
        return automatic
    if colour.get("theme"):
        is_tinted = abs(float(colour.get("tint", 0))) >= FAINTEST_TINT
        return None if is_tinted else THEME_COLOURS.get(int(colour.get("theme")))
    if colour.get("rgb"):
        return without_alpha(colour.get("rgb")).zfill(len(BLACK))
    index = int(colour.get("indexed", len(palette)))
    return palette[index] if index < len(palette) else automatic
