import numpy as np
import pytest
from support.oracles import LogLogistic
from support.zoo import EVERY, label, unknown

import censkit as ck


@pytest.mark.parametrize("model", EVERY, ids=label)
def test_every_model_keeps_the_contract(model):
    assert "follow the cdf" in repr(ck.check_model(model))
    assert ck.check_model(unknown(model)).model.free == ()


def test_a_class_is_tried_at_its_examples():
    assert ck.check_model(ck.StepStress).model == ck.StepStress.example()
    assert "depend on the unit of time" in repr(ck.check_model(ck.ExponentiatedPareto))


@pytest.mark.parametrize(
    ("slip", "broken"),
    [
        ({"inverse_cumulative_hazard": lambda self, z: self.scale * z}, ["undoes H", "the cdf"]),
        ({"log_hazard": lambda self, x: -np.log(x)}, ["H's slope"]),
        ({"mean": lambda self: self.scale}, ["area under S"]),
        ({"scale": ck.Parameter("rate")}, ["unit of time"]),
        ({"shape": ck.Parameter(multiplier=True)}, ["proportional to shape"]),
        ({"cumulative_hazard": lambda self, x: x / (self.scale + x)}, ["or a limit"]),
        ({"cumulative_hazard": lambda self, x: 1 + x}, ["must start at 0"]),
    ],
)
def test_each_kind_of_slip_is_named(slip, broken):
    with pytest.raises(ck.CenskitError) as caught:
        ck.check_model(type("Mine", (LogLogistic,), slip))
    assert all(words in str(caught.value) for words in broken)
    assert ("proportional" in str(caught.value)) == ("shape" in slip)


def test_a_change_of_unit_leaves_a_whole_number_shape_whole():
    class Stages(ck.Model):
        k = ck.Parameter(example=5)
        rate = ck.Parameter("rate")

        def cumulative_hazard(self, x):
            return (self.rate * np.asarray(x)) ** np.floor(self.k)

    assert "The unit of time does not matter." in ck.check_model(Stages).promises
