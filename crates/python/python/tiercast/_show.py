"""The live notebook in Jupyter, as one document that holds the page, the engine and the data."""

import html
import json
import os
import pathlib

from . import _engine
from ._arguments import Arguments
from ._commands import Path, Table
from ._problems import TiercastError, refusals

PAGE = "tiercast.html"
# Where that file has room for a notebook of its own.
SLOT = '<script type="application/json" id="notebook">'
# With an origin of its own, it can reach nothing of Jupyter's, and cannot reopen another output's notebook.
SANDBOX = "allow-scripts allow-downloads allow-forms allow-modals allow-popups allow-popups-to-escape-sandbox"
# The most that the page takes in a notebook file.
MOST_BYTES = 200_000_000


class Notebook:
    """What `show` returns. Jupyter displays it, and `save` writes it for any browser."""

    def __init__(self, document: str, height: int) -> None:
        self._document = document
        self._height = height

    def save(self, path: Path) -> None:
        """Writes one HTML file that opens from disk, with no network."""
        pathlib.Path(path).write_text(self._document, encoding="utf-8")

    def _repr_html_(self) -> str:
        style = f"width:100%;height:{self._height}px;border:0"
        source = html.escape(self._document)
        return f'<iframe title="Tiercast" sandbox="{SANDBOX}" style="{style}" srcdoc="{source}"></iframe>'

    def __repr__(self) -> str:
        return "<Tiercast notebook: display it in a trusted Jupyter notebook, or .save() it as an HTML file>"


def show(data: Table, *, height: int = 800, site: Path | None = None, **flags: object) -> Notebook:
    """Opens the live notebook on some data. In Jupyter, end a cell with it.

    It computes in the browser and calls no server, so it works offline and with a remote kernel. It takes the
    keywords of `forecast`. `height` is in pixels. `site` is a built site's folder, for an install that holds
    none; the variable TIERCAST_SITE serves too.
    """
    for name in flags.keys() & {"out", "table", "excel", "store", "threads", "print_notebook"}:
        raise TypeError(f"show() has no use for {name}=.")
    page = read_page(site)
    arguments = Arguments("forecast", data, flags)
    with refusals():
        saved = json.loads(_engine.notebook(arguments.line, arguments.frames))
    saved["cells"].append({"kind": "scores", "reconcilers": saved["cells"][0]["reconcilers"]})
    text = json.dumps(saved).replace("<", "\\u003c")
    if len(text) * 3 // 4 > MOST_BYTES:
        message = f"The data has over {MOST_BYTES // 10**6} MB, which is more than a notebook can hold."
        raise TiercastError(message, "Show a part of it, or save it as Parquet and open that on the site.")
    return Notebook(page.replace(SLOT, SLOT + text, 1), int(height))


def read_page(site: Path | None) -> str:
    folder = pathlib.Path(
        site or os.environ.get("TIERCAST_SITE") or pathlib.Path(__file__).parent
    ).expanduser()
    path = folder if folder.is_file() else folder / PAGE
    page = path.read_text(encoding="utf-8") if path.is_file() else ""
    if SLOT not in page:
        raise TiercastError(
            f"show() needs Tiercast's built page, and {folder} has none, as after an install from source.",
            "Install a release's wheel. Or run `cargo xtask build` in a checkout, and give its dist "
            "folder as site= or in the variable TIERCAST_SITE.",
        )
    return page
