import numpy as np
import pytest
from support.widgets import screen_text

import censkit as ck
from censkit_widgets import ChainExplorer
from censkit_widgets.chain_explorer.walk import SHARES


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("size", "words"), [(0.005, "creep"), (6, "stand still")])
def test_a_bad_step_is_called_unconverged(make, size, words):
    widget = make(ChainExplorer, step_size=size)
    assert not widget.posterior.diagnostics.converged
    assert words in widget.caption and "do not trust" in widget.caption


def test_the_draws_fill_the_contours_in_their_stated_shares(make):
    widget = make(ChainExplorer, chains=6)
    assert widget.posterior.diagnostics.converged and "the chains agree" in widget.caption
    draws, prior = widget.posterior.draws, widget.exact.prior
    heights = ck.loglik(widget.sample, ck.Weibull(), **draws)
    heights += sum(np.log(prior[name].pdf(x) * x) for name, x in draws.items())
    worth = min(widget.posterior.diagnostics.ess_bulk.values())
    for share, level in zip(SHARES, widget.view.exact.levels, strict=True):
        assert abs(np.mean(heights > level) - share) < 4 * np.sqrt(share * (1 - share) / worth)


def test_the_preview_is_the_start_of_the_whole_walk(make):
    widget = make(ChainExplorer, step=20)
    state = widget.state
    state.step_size = 0.2
    preview = widget.compute(state)
    assert preview.run is None and "R-hat is" not in screen_text(widget)
    widget.set(step_size=0.2)
    assert np.array_equal(preview.so_far("shape"), widget.view.so_far("shape"))
