"""A file's way through DataLab in real JupyterLab: up from the student's disk, and back down."""

import csv

import pytest

import censkit as ck

HEADER = "<b id=bold>x</b> $a^2$"
FILE = f"time ({HEADER});censor\n2,5;1\n3;0\n5,25;1\n8;1\n13;0\n21;1\n"


def test_upload_answer_fit_and_download(lab, tmp_path):
    path = tmp_path / "$my$ test.csv"
    path.write_text(FILE, encoding="utf-16")
    expected = ck.read(path, failed=1)
    with lab.notebook(["from censkit_widgets import DataLab", ""]) as notebook:
        notebook.run_all()
        page, widget = notebook.page, notebook.show("w = DataLab(models=['weibull'])\nw")

        def upload():
            with widget.redrawing():
                with page.expect_file_chooser() as chooser:
                    widget.button("Upload a file").click()
                chooser.value.set_files(path)

        def assert_header_is_text():
            assert HEADER in widget.root.inner_text()
            assert widget.root.locator("#bold, mjx-container, .MathJax").count() == 0

        upload()
        assert "censor" in widget.root.locator(".ck-problem").inner_text()
        assert_header_is_text()
        with widget.redrawing():
            widget.button("'1' is a failure").click()
        widget.root.get_by_text("n = 6 units, 4 failures, 2 withdrawn").wait_for()
        assert notebook.evaluate("w.sample.times.tolist()") == "[2.5, 5.25, 8.0, 21.0]"
        assert_header_is_text()

        with widget.redrawing():
            widget.button("Yes").click()
        widget.button("Save results").click()
        with page.expect_download() as download:
            widget.root.get_by_role("link", name="ranking.csv").click()
        assert download.value.suggested_filename == "my-test-ranking.csv"
        (row,) = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
        assert float(row["aic"]) == pytest.approx(ck.fit(expected, ck.Weibull()).aic)
        assert (lab.root / "results-my-test" / "figure.png").exists()

        upload()  # the same file again is a fresh start
        widget.button("'0' is a failure").wait_for()

        widget.button("Paste data").click()
        widget.root.get_by_label("Your data").fill("1.5 2+ 4 7")
        widget.button("Read the text").click()
        widget.root.get_by_text("n = 4 units, 3 failures, 1 withdrawn").wait_for()

        widget.button("Paste data").click()
        widget.root.get_by_label("Your data").fill("time,status,Anzahl\n2,1,3\n3,0,9\n5,1,3")
        widget.button("Read the text").click()
        widget.root.locator(".ck-warning").wait_for()
        widget.button("Counts in column 'Anzahl'").click()
        widget.root.get_by_text("n = 15 units, 6 failures, 9 withdrawn").wait_for()
        widget.root.locator(".ck-warning").wait_for(state="detached")
