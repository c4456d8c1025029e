"""What a notebook defines reaches workers that cannot import it, as on Windows and macOS."""

import multiprocessing
import threading
from concurrent.futures import ThreadPoolExecutor

import nbformat
import pytest

import censkit as ck
from censkit.classroom.running import run_notebook

DEFINITIONS = """
import multiprocessing, threading
from concurrent.futures import ProcessPoolExecutor
import numpy as np, pandas as pd, pytest
import censkit as ck

class LogLogistic(ck.Model):
    shape = ck.Parameter()
    scale = ck.Parameter("scale")

    def cumulative_hazard(self, x):
        return np.log1p((x / self.scale) ** self.shape)

class Inherited(ck.Weibull):
    def cumulative_hazard(self, x):
        return super().cumulative_hazard(x)

class Decaying(ck.priors.Prior):
    def log_density(self, x):
        return -x / 10 - np.log(10)

class Cautious(ck.losses.Linex):
    pass

class Coin(ck.BinomialRemovals):
    pass

class Unwilling(Exception):
    pass

SHRINK, LOCK = 0.9, threading.Lock()

def middle(batch):
    return {"scale": SHRINK * np.median(batch.times, axis=1)}

def unwilling(batch):
    raise Unwilling("not today")

def locked(batch):
    with LOCK:
        return middle(batch)

def table(executor, methods=("mle", "bayes", middle), model=LogLogistic(shape=2)):
    return ck.study(
        model.replace(scale=10), model, n=[12, 15], m=8, removals=Coin(0.2), methods=methods,
        prior={"scale": Decaying()}, losses=Cautious(0.1), replications=20, rng=1,
        executor=executor,
    ).table

def agree(*given):
    here = table(None, *given)
    assert here["bias"].notna().all()
    pd.testing.assert_frame_equal(table(pool, *given), here, check_exact=True)
"""


@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_a_notebooks_own_definitions_run_in_other_processes(start):
    cells = [
        DEFINITIONS,
        f"pool = ProcessPoolExecutor(1, multiprocessing.get_context({start!r}))",
        "agree()",
        "with pytest.raises(Unwilling, match='not today'): table(pool, [unwilling])",
        "agree([locked])"
        if start == "fork"
        else "with pytest.raises(ck.CenskitError, match='lock.*py file'): table(pool, [locked])",
        "SHRINK = 0.5; agree()",  # the pool is still alive, and sees the notebook as it is now
        "agree(['mle', lambda batch: middle(batch)], Inherited(shape=2))",
        "pool.shutdown()",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    assert run_notebook(notebook, 300).problems == []


def test_threads_share_the_callers_objects():
    lock, sizes = threading.Lock(), []

    def counting(batch):
        with lock:
            sizes.append(len(batch))
        return {"rate": 1 / batch.times.mean(axis=1)}

    with ThreadPoolExecutor(2) as pool:
        ck.study(ck.Exponential(1), n=5, methods=[counting], replications=30, executor=pool)
    assert sum(sizes) == 30
