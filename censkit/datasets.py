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

_BEARINGS = """17.88 28.92 33.00 41.52 42.12 45.60 48.48 51.84 51.96 54.12 55.56 67.80 68.64 68.64
68.88 84.12 93.12 98.64 105.12 105.84 127.92 128.04 173.40"""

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
    "ball_bearings": (
        _BEARINGS,
        [],
        "million revolutions",
        "Fatigue lives of 23 ball bearings. Some books print the seventh as 48.40 or 48.80.",
        "Lieblein and Zelen (1956).",
    ),
    "myeloma": (
        "5.5 10.5 15.5 20.5 25.5 30.5 40.5 50.5 60.5",
        [1, 1, 3, 0, 0, 1, 2, 3, 2],
        "months",
        "Survival of 112 patients with plasma cell myeloma, counted at nine times.",
        "Carbone, Kellerhouse and Gehan (1967).",
    ),
    "microprocessors": (
        "6 12 24 48 168 500 1000 2000",
        [0, 0, 1, 839, 150, 149, 147, 122],
        "hours",
        "A life test of 1,423 microprocessors, inspected eight times.",
        "Nelson (1990), Accelerated Testing.",
    ),
}
# For these, the times are inspections, and these are the failures found at each.
_FOUND = {
    "myeloma": [18, 16, 18, 10, 11, 8, 13, 4, 1],
    "microprocessors": [6, 2, 0, 2, 1, 1, 2, 1],
}


def names() -> list[str]:
    """The names that `load` takes."""
    return list(_DATA)


def load(name: str) -> Sample:
    """A published sample, with its `.unit`, `.description` and `.citation`."""
    text, removals, unit, description, citation = _DATA[arguments.one_of("data set", name, _DATA)]
    times = [float(time) for time in text.split()]
    removals = removals + [0] * (len(times) - len(removals))
    sample = (
        Sample.from_inspections(times, _FOUND[name], removals)
        if name in _FOUND
        else Sample(times, removals)
    )
    return sample.replace(unit=unit, name=name, description=description, citation=citation)
