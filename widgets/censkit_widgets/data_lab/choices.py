"""Which models to try, and whether to censor the data first."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import censkit as ck
from censkit import Model, arguments
from censkit_widgets.base import Choice, Count, Group, Slider
from censkit_widgets.base.model_picker import as_model, model_title

BEST = "best"
_RULES = {
    "binomial": "Binomial",
    "uniform": "Uniform",
    "last": "All at the end (Type-II)",
    "first": "All at the first failure",
}


def title(model: Model) -> str:
    if isinstance(model, ck.StepStress):
        return f"{title(model.base)}, stress at {model.change_time:g}"
    plain = repr(model) == f"{type(model).__name__}()"
    return model_title(type(model)) if plain else repr(model)


class _ModelMenu(Choice):
    def extremes(self) -> list[Any]:
        """Those with an estimated end to their support."""
        return [ck.Pareto(), ck.PowerFunction()]


class Models(Group):
    """Gives the state `models`, to be ranked, and `model`, which is None for the best of them."""

    def __init__(self) -> None:
        self._built_in = {name: kind() for name, kind in ck.MODELS.items() if not kind.has_outliers}
        # As in `rank`: AIC's penalty does not suit a model whose support is estimated.
        usual = tuple(
            model
            for model in self._built_in.values()
            if not any(p.is_endpoint for p in model.parameters.values())
        )
        self._lists = Choice("models", "Models to rank", usual, {usual: "Built in"}, main=False)
        self.menu = _ModelMenu("model", "Model", BEST, {BEST: "Best by AIC"})
        super().__init__([self._lists, self.menu])
        self.adjust()

    @property
    def parameters(self) -> list[str]:
        """Those of any model that might be on show."""
        chosen = self.menu.value
        models = self._lists.value if chosen == BEST else [chosen]
        return list(dict.fromkeys(name for model in models for name in model.free))

    def values(self) -> dict[str, Any]:
        chosen = self.menu.value
        return {"models": self._lists.value, "model": None if chosen == BEST else chosen}

    def take(self, given: dict[str, Any]) -> None:
        if (listed := given.pop("models", None)) is not None:
            several = isinstance(listed, Iterable) and not isinstance(listed, str)
            models = tuple(dict.fromkeys(map(self._as_model, listed if several else [listed])))
            if not models:
                raise ck.CenskitError("models needs at least one model to fit.")
            self._lists.offer({models: ", ".join(map(title, models)), **self._lists.options})
            self._lists.value = models
        if "model" in given:
            model = given.pop("model")
            chosen = BEST if model is None or model == BEST else self._as_model(model)
            self.menu.restore(chosen)

    def adjust(self) -> None:
        models = [*self._lists.value, *self._built_in.values(), self.menu.value]
        self.menu.offer({BEST: "Best by AIC", **{m: title(m) for m in models if m != BEST}})
        self._lists.visible = len(self._lists.options) > 1

    def _as_model(self, given: Any) -> Model:
        if isinstance(given, str):
            return self._built_in[arguments.one_of("model", given, self._built_in)]
        model = as_model(given() if isinstance(given, type) else given)
        if not model.free:
            raise ck.CenskitError(
                f"{model!r} has nothing to estimate. Leave out the parameters to be fitted."
            )
        return model


def _is_complete(sample: ck.Sample) -> bool:
    return sample.is_progressive and not sample.withdrawn


class Censoring(Group):
    """Gives the state `m` and `removals`. Only a complete sample can be censored."""

    def __init__(self) -> None:
        hint = "Fewer than n censors the data, as if the test had been stopped early"
        self._m = Count("m", "Censor: stop at failure m", 1, 1, 2, hint=hint)
        self._rule = Choice("rule", "Removal rule", "binomial", _RULES)
        self._p = Slider("p", "Removal chance p", 0.3, 0, 1, step=0.01)
        self._sample: ck.Sample | None = None
        super().__init__([self._m, self._rule, self._p])

    @property
    def is_on(self) -> bool:
        sample = self._sample
        return sample is not None and _is_complete(sample) and self._m.value < sample.m

    def start_on(self, sample: ck.Sample | None) -> None:
        """New data are shown whole."""
        self.follow(sample)
        self._m.restore(sample.m if sample else 1)

    def follow(self, sample: ck.Sample | None) -> None:
        self._sample = sample
        self._m.end_at(sample.m if sample else 1)
        self._m.visible = sample is not None and _is_complete(sample) and sample.m > 1
        self._rule.visible = self.is_on
        self._p.visible = self.is_on and self._rule.value == "binomial"

    def take(self, given: dict[str, Any]) -> None:
        sample = self._sample
        if "m" in given and (
            sample is None or (not _is_complete(sample) and given["m"] != sample.m)
        ):
            raise ck.CenskitError(
                "m censors a complete sample, and these data are not one: they are censored "
                "already, or are not yet read. Leave m out."
            )
        super().take(given)

    def values(self) -> dict[str, Any]:
        m, rule, removals = self._m.value, self._rule.value, None
        if self._sample and self.is_on:
            removals = {
                "binomial": ck.BinomialRemovals(self._p.value),
                "uniform": ck.UniformRemovals(),
                "last": None,
                "first": ck.FixedRemovals([self._sample.n - m] + [0] * (m - 1)),
            }[rule]
        return {**super().values(), "censored": self.is_on, "removals": removals}
