"""What `show` hands to the browser. The browser tests open such a document."""

import base64
import html
import io
import json
from pathlib import Path

import pandas as pd
import pytest

import tiercast
from support import ROOT, sales
from tiercast._show import SLOT


def test_the_page_holds_the_notebook_and_its_files(tmp_path: Path) -> None:
    data = sales().rename(columns={"region": "</script>"})
    pins = pd.DataFrame({"date": ["2025-01-01"], "forecast": [500]})
    shown = tiercast.show(
        data, site=ROOT / "web" / "classroom.html", structure='"</script>"', horizon=5, pins=pins
    )
    shown.save(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert html.escape(page) in shown._repr_html_()
    saved = json.loads(page.partition(SLOT)[2].partition("</script>")[0])
    assert (saved["horizon"], [cell["kind"] for cell in saved["cells"]]) == (5, ["forecast", "scores"])
    assert [file["name"] for file in saved["files"]["further"]] == ["pins"]
    pd.testing.assert_frame_equal(
        pd.read_parquet(io.BytesIO(base64.b64decode(saved["files"]["data"]["base64"]))), data
    )


def test_an_install_with_no_page_says_how_to_add_it(tmp_path: Path) -> None:
    with pytest.raises(tiercast.TiercastError, match="cargo xtask build"):
        tiercast.show(sales(), site=tmp_path)
