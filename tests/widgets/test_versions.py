"""What differs between ipywidgets 7 and 8. `.ci/versions.py` runs these under 7."""

import ipywidgets as ipw
import nbformat
from support.lessons import WIDGET

import censkit as ck
from censkit.classroom.running import run_notebook
from censkit_widgets import DataLab
from censkit_widgets.base import Count, Slider

SEVEN = ipw.__version__.startswith("7.")


def send_file(button, name, content):
    """The message that the browser sends."""
    about = {"name": name, "type": "text/csv", "size": len(content)}
    if SEVEN:
        counter = button._counter + 1
        button.set_state({"_counter": counter, "metadata": [about], "data": [memoryview(content)]})
    else:
        button.set_state({"value": [{**about, "content": memoryview(content), "last_modified": 0}]})


def test_a_cell_shows_a_widget_once_with_its_still_picture():
    cell = nbformat.v4.new_code_cell("from censkit_widgets import LifeTest\nLifeTest()")
    run = run_notebook(nbformat.v4.new_notebook(cells=[cell]), 120)
    (output,) = run.notebook.cells[0].outputs
    assert set(output.data) == {WIDGET, "image/png", "text/plain"}
    assert output.output_type == ("display_data" if SEVEN else "execute_result")


def test_hints_reach_the_page():
    for kind in (Slider, Count):
        assert "Why" in kind("x", "Label", 1, 0, 5, hint="Why").widget.get_state().values()


def test_a_file_can_be_uploaded_twice(make):
    lab = make(DataLab, models=["weibull"])
    for name in ("a.csv", "a.csv (2)"):
        send_file(lab.controls["upload"].widget, "a.csv", b"time\n1\n2\n4")
        assert lab.controls["data"].value == name
        assert lab.sample.times.tolist() == [1, 2, 4]


def test_read_takes_the_value_of_a_plain_upload_button(make):
    button = make(ipw.FileUpload)
    send_file(button, "a.csv", b"time\n1\n2\n4")
    assert ck.read(button.value).times.tolist() == [1, 2, 4]
