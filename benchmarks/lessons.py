"""Each lesson's Run All time and its kernel's peak memory, against 30 s and 500 MB.

python benchmarks/lessons.py          every lesson
python benchmarks/lessons.py 3 7      some of them

The time runs from starting the kernel to the end of the last cell, with the solutions filled in
and no browser. The memory is the kernel's peak resident set (Linux and macOS).
"""

import sys
import time

from nbformat.v4 import new_code_cell

from censkit.classroom.course import course_notebooks, find_lesson
from censkit.classroom.notebook import read_notebook, with_solutions
from censkit.classroom.running import run_notebook
from censkit.errors import CenskitError

MOST_SECONDS, MOST_MEGABYTES = 30, 500
USAGE = """\
import resource as _resource
_usage = _resource.getrusage(_resource.RUSAGE_SELF)
print(_usage.ru_utime + _usage.ru_stime, _usage.ru_maxrss)
"""


def main(names: list[str]) -> int:
    print(f"{'lesson':36}{'Run All, s':>12}{'CPU, s':>9}{'peak, MB':>10}")
    failed = False
    for path in map(find_lesson, names) if names else course_notebooks():
        notebook = with_solutions(read_notebook(path))
        notebook.cells.append(new_code_cell(USAGE))
        start = time.perf_counter()
        run = run_notebook(notebook, 10 * MOST_SECONDS)
        seconds = time.perf_counter() - start
        if run.problems:
            print(f"{path.stem:36}  failed: {run.problems[0]}")
            failed = True
            continue
        cpu, peak = map(float, run.notebook.cells[-1].outputs[0].text.split())
        megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
        over = seconds > MOST_SECONDS or megabytes > MOST_MEGABYTES
        failed |= over
        print(f"{path.stem:36}{seconds:12.1f}{cpu:9.1f}{megabytes:10.0f}{'  over' * over}")
    return int(failed)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except CenskitError as error:
        sys.exit(str(error))
