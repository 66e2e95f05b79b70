"""The look that all figures share. Draw inside `with theme():`, on a `new_figure()`, with `plain` labels."""

import io
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
import seaborn as sns
from matplotlib import font_manager, rcsetup, style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from tradespace.analysis.wording import title
from tradespace.errors import InputError
from tradespace.files import replacing
from tradespace.names import joined
from tradespace.units import pretty

FORMATS = ("png", "svg", "pdf")

#: Seaborn's colour-blind palette, with the most distinct first and without the grey, which means "muted".
PALETTE: tuple[str, ...] = tuple(
    sns.color_palette("colorblind").as_hex()[index] for index in (0, 1, 2, 4, 3, 9, 5, 6, 8)
)
#: Shapes repeat what colours say, for print in grey.
MARKERS = ("o", "s", "^", "v", "P", "p", "<", ">", "h")
#: Viridis without its palest end, which is lost on white.
RAMP = mpl.colors.ListedColormap(mpl.colormaps["viridis"](range(236)))
INK, SOFT_INK, MUTED, ALARM = "#222222", "#666666", "#bcc1c7", "#b00020"
#: Keeps a number on one line with its unit.
TIE = "\N{NO-BREAK SPACE}"

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
#: Tried in turn for a letter that DejaVu Sans lacks, where they are installed.
_OTHER_SCRIPTS = (
    *("Noto Sans CJK JP", "WenQuanYi Zen Hei", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS"),
    *("Nirmala UI", "Leelawadee UI"),
    *(
        f"Noto Sans {script}"
        for script in ("JP", "SC", "KR", "Thai", "Devanagari", "Bengali", "Tamil", "Ethiopic")
    ),
)


@cache
def _settings() -> dict[str, Any]:
    installed = set(font_manager.get_font_names())
    return {
        **sns.axes_style("whitegrid"),
        **sns.plotting_context("paper", font_scale=1.1),
        "axes.axisbelow": True,
        "axes.edgecolor": "#999999",
        "axes.formatter.useoffset": False,
        "axes.labelcolor": INK,
        "axes.linewidth": 0.8,
        "axes.prop_cycle": rcsetup.cycler(color=PALETTE),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "figure.constrained_layout.h_pad": 0.06,
        "figure.constrained_layout.w_pad": 0.08,
        "figure.dpi": 100,
        "figure.titlesize": 13,
        "font.family": ["DejaVu Sans", *(name for name in _OTHER_SCRIPTS if name in installed)],
        "grid.color": "#ececec",
        "legend.frameon": False,
        "legend.title_fontsize": 10,
        "pdf.fonttype": 42,
        "savefig.dpi": 150,
        "svg.hashsalt": "tradespace",
        "text.color": INK,
        # Hinted text changes its width with the resolution, and would outgrow the room measured for it.
        "text.hinting": "none",
        # A label such as $x$ stays as it is typed. Log axes therefore need a formatter that writes no math.
        "text.parse_math": False,
    }


@contextmanager
def theme() -> Iterator[None]:
    """Our settings in place of the user's, which are back afterwards. Also works as a decorator."""
    with style.context(["default", _settings()]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


class Plot(Figure):
    """A figure that keeps its look whenever it is drawn, and shows itself in a notebook without pyplot."""

    def draw(self, renderer: Any) -> None:
        with theme():
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with theme():
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=self.dpi)
        return image.getvalue()


def new_figure(width: float = 9.0, height: float = 5.6) -> Figure:
    """Sizes are in inches. The layout is constrained."""
    with theme():
        figure = Plot(figsize=(width, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


class MissingFontWarning(UserWarning):
    """A label has letters that none of the fonts can draw."""


def warn_of_missing_fonts(figure: Figure) -> Figure:
    """One warning for the whole figure, in place of Matplotlib's one for each letter."""
    for axes in figure.axes:
        axes.get_xticklabels(), axes.get_yticklabels()  # fills in their text
    lacking = {
        text.get_text(): letter
        for text in figure.findobj(Text)
        for letter in text.get_text()
        if not letter.isascii() and letter.isprintable() and ord(letter) not in _drawable()
    }
    if lacking:
        scripts = dict.fromkeys(unicodedata.name(letter, "unnamed").split()[0] for letter in lacking.values())
        names = [script if script == "CJK" else script.capitalize() for script in scripts]
        warnings.warn(
            f"The plot has no font for the {joined(names)} letters in '{plain(min(lacking, key=len), 40)}', "
            "so it shows boxes in their place. Install the Noto Sans font for that script, and delete "
            "fontlist-*.json from Matplotlib's cache folder. The page uses the browser's fonts instead.",
            MissingFontWarning,
            stacklevel=2,
        )
    return figure


@cache
def _drawable() -> frozenset[int]:
    paths = (
        font_manager.findfont(font_manager.FontProperties(family=[name]))
        for name in _settings()["font.family"]
    )
    return frozenset(code for path in paths for code in font_manager.get_font(path).get_charmap())


def plain(text: object, most: int = 60, wrap: int | None = None) -> str:
    """A user's text fit to draw: no control characters, at most `most` long, in lines of `wrap`."""
    line = _UNPRINTABLE.sub(" ", str(text))
    if len(line) > most:
        # Long names that differ tend to do so at the end.
        line = f"{line[: most - most // 3 - 1]}…{line[-(most // 3) :]}"
    # Matplotlib 3.9 leaves a label that starts with an underscore out of a legend.
    line = f"\N{ZERO WIDTH SPACE}{line}" if line.startswith("_") else line
    if wrap is None or len(line) <= wrap:
        return line
    pieces = re.findall(rf"\[?[^ _\[]{{1,{max(wrap, 18)}}}[ _]*|[ _\[]+", line)
    lines = [""]
    for piece in pieces:
        if lines[-1] and len(lines[-1] + piece.rstrip()) > wrap:
            lines.append("")
        lines[-1] += piece
    return "\n".join(each.rstrip() for each in lines)


def axis_label(name: str, unit: str = "", wrap: int | None = None) -> str:
    """Such as 'mass [kg]'. The unit is never cut or split."""
    label = plain(title(name), wrap=wrap)
    if not unit:
        return label
    shown = f"[{plain(pretty(unit))}]"
    fits = wrap is None or len(label.rpartition("\n")[2]) + len(shown) < wrap
    return f"{label}{' ' if fits else chr(10)}{shown}"


def check_format(path: Path) -> None:
    if path.suffix.lower().removeprefix(".") not in FORMATS:
        raise InputError(f"{path}: a plot is written as .png, .svg or .pdf; end the name in one of them")


def save(figure: Figure, path: Path) -> None:
    """Whole or not at all, in the format that the name's ending says. It carries no date."""
    check_format(path)
    undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(path.suffix.lower())
    with replacing(path, beside=True) as draft:
        figure.savefig(draft, metadata=undated)
