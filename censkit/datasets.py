"""Published life tests, each with its unit and citation."""

from __future__ import annotations

from censkit import arguments
from censkit.samples.sample import Sample

__all__ = ["load", "names"]

_FLUID = """0.19 0.78 0.96 1.31 2.78 3.16 4.15 4.67 4.85 6.50 7.35 8.01 8.27 12.06 31.75 32.52
33.91 36.71 72.89"""
_DEVICES = """32 54 59 86 117 123 213 267 268 273 299 311 321 333 339 386 408 422 435 437 476 518
570 632 666 697 796 854 858 910 926 929 931 946 947 973 980 985 993 1005 1010 1016 1020 1023 1026
1045 1046 1059 1082 1096"""
_COMPONENTS = "1.4 5.1 6.3 10.8 12.1 18.5 19.7 22.2 23.0 30.6 37.3 46.3 53.9 59.8 66.2"

_NELSON = "Nelson (1982), Applied Life Data Analysis"
_WANG = "Wang and Fei (2003), as quoted by Zaman, Nasiri and Shadrokh (2020)"
_LAWLESS = "Lawless (2003), as quoted by Smadi, Zghoul and Alrefaei (2021)"
_STRESS = "Electronic devices, with the temperature stress raised at time 911"
_NO_UNIT = "time units"  # the source we read gives none

# name: (times, removals with trailing zeros left off, unit, description, citation)
_DATA: dict[str, tuple[str, list[int], str, str, str]] = {
    "fluid_complete": (
        _FLUID,
        [],
        "minutes",
        "Times to breakdown of an insulating fluid between electrodes at 34 kV.",
        f"{_NELSON}.",
    ),
    "fluid_progressive": (
        "0.19 0.78 0.96 1.31 2.78 4.85 6.50 7.35",
        [0, 0, 3, 0, 3, 0, 0, 5],
        "minutes",
        "A progressively censored sample drawn from the 19 fluid breakdown times at 34 kV.",
        f"{_NELSON}; censored by Viveros and Balakrishnan (1994).",
    ),
    "devices": (
        _DEVICES,
        [0] * 49 + [50],
        _NO_UNIT,
        f"{_STRESS}: the first 50 failures among 100.",
        f"{_WANG}.",
    ),
    "devices_p02": (
        _DEVICES,
        [14, 6, 9, 5, 4, 2, 4, 0, 0, 2, 0, 0, 1, 0, 1, 1, 0, 0, 1],
        _NO_UNIT,
        f"{_STRESS}, with removals that were drawn afterwards with p = 0.2.",
        f"{_WANG}, who add the removals.",
    ),
    "devices_p05": (
        _DEVICES,
        [21, 16, 9, 3, 1],
        _NO_UNIT,
        f"{_STRESS}, with removals that were drawn afterwards with p = 0.5.",
        f"{_WANG}, who add the removals.",
    ),
    "components": (
        _COMPONENTS,
        [],
        "minutes",
        "Failure times of 15 electronic components in an accelerated life test.",
        f"{_LAWLESS}.",
    ),
    "components_m12": (
        "1.4 6.3 10.8 12.1 18.5 19.7 22.2 23.0 30.6 37.3 59.8 66.2",
        [1, 0, 0, 0, 1, 0, 0, 0, 0, 1],
        "minutes",
        "The 15 electronic components, progressively censored to 12 failures.",
        f"{_LAWLESS}, who add the removals.",
    ),
    "insulation": (
        "1.08 12.2 17.8 19.1 26.0 27.9 28.2 32.2 35.9 43.5 44.0 45.2 45.7 46.3 47.8",
        [0, 1, 1, 1, 1, 0, 1, 1, 0, 0, 1, 1, 1, 0, 1],
        "hours",
        "The first 15 failures among 25 specimens of an insulating material at 30 kV.",
        "Dixit and Jabbari Nooghabi (2017), Example 2.",
    ),
}


def names() -> list[str]:
    """The names that `load` takes."""
    return list(_DATA)


def load(name: str) -> Sample:
    """A published sample, with its `.unit`, `.description` and `.citation`."""
    text, removals, unit, description, citation = _DATA[arguments.one_of("data set", name, _DATA)]
    times = [float(time) for time in text.split()]
    removals = removals + [0] * (len(times) - len(removals))
    return Sample(times, removals, unit=unit, name=name, description=description, citation=citation)
