"""The code in the docs of the package runs as written, from the top, beside the examples."""

import re
import shutil
from pathlib import Path

import pytest

from support import ROOT
from tiercast._frames import Native


@pytest.mark.filterwarnings("ignore::tiercast.TiercastWarning")
def test_the_page_runs_as_written(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, cluster: object) -> None:
    shutil.copytree(ROOT / "web" / "examples", tmp_path / "web" / "examples")
    monkeypatch.chdir(tmp_path)
    # The page's template has room for a notebook too, and needs no build.
    monkeypatch.setenv("TIERCAST_SITE", str(ROOT / "web" / "classroom.html"))
    names: dict[str, Native] = {}
    for page in ("python.md", "ray.md"):
        text = (ROOT / "docs" / page).read_text(encoding="utf-8")
        blocks = re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
        assert blocks
        for block in blocks:
            exec(compile(block, page, "exec"), names)
    by_level = names["forecasts"].groupby("level")["forecast"].sum()
    assert list(by_level) == pytest.approx([by_level["total"]] * 3)
    assert names["scores"]["value"].between(0, 3).all()
