import subprocess
import sys
from pathlib import Path

from support.browser import PATIENCE
from support.commands import serving

ROOT = Path(__file__).parents[2]


def test_binders_workspace_opens_on_the_start_page(browser, tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTERLAB_WORKSPACES_DIR", str(tmp_path / "workspaces"))
    (line,) = (x for x in (ROOT / "binder/postBuild").read_text().split("\n") if "workspaces" in x)
    subprocess.run([sys.executable, "-m", "jupyterlab", *line.split()[2:]], cwd=ROOT, check=True)
    # As on Binder: the server's root holds notebooks/, and the address names no file.
    command = ["lab", "notebooks", f"--ServerApp.root_dir={tmp_path}"]
    with serving(command, tmp_path) as (url, token), browser.new_context() as context:
        context.set_default_timeout(PATIENCE * 1000)
        page = context.new_page()
        page.goto(f"{url}/lab?token={token}")
        page.locator(".jp-Notebook h1").first.wait_for()
        assert page.locator(".lm-TabBar-tab.jp-mod-current").inner_text() == "00_start.ipynb"
