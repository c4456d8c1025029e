"""Choose, upload or paste the data, and settle how they are read."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import ipywidgets as ipw

import censkit as ck
from censkit.drawing import escape
from censkit_widgets.base import Action, Choice, Group
from censkit_widgets.base.versions import FileUpload, hinted
from censkit_widgets.data_lab.inputs import Draft, Inlet, Notice
from censkit_widgets.data_lab.sources import Reading, Source, checked_keywords, read

if TYPE_CHECKING:
    from censkit.files.problems import Option

_KEPT = 5  # of the student's own sources, besides the one that Reset returns to
_EXAMPLE = "Cells from a spreadsheet, or times such as 1.2 3.4 5.1+ (+ marks a withdrawn unit)"
_BOXES = {
    "time": "Time column",
    "status": "Status column",
    "failed": "Code for a failure",
    "removals": "Removals: column or list",
}
_WORDS = {
    "time": "Times in",
    "status": "Status in",
    "removals": "Removals in",
    "counts": "Counts in",
    "failures": "Failures in",
    "at_risk": "Numbers at risk in",
    "failed": "Failure code",
    "decimal": "Decimal mark",
    "skip_rows": "Skip rows",
}


class _Menu(Choice):
    def __init__(self, first: str, chosen: Callable[[], None]) -> None:
        self._chosen = chosen
        super().__init__("data", "Data", first, {name: name for name in ck.datasets.names()})

    def _changed(self, change: Any) -> None:
        if not self._writing:
            self._chosen()
        super()._changed(change)


class _Buttons(Inlet):
    """A button for each option of a question or a warning."""

    def __init__(self, name: str, label: str, receive: Callable[[Any], None]) -> None:
        buttons = ipw.ToggleButtons(description=label)
        super().__init__(name, buttons.add_class("ck-wide").add_class("ck-answers"), receive)

    def offer(self, options: tuple[Option, ...]) -> None:
        with self.quiet():
            self.widget.options = [(_label(option), i) for i, option in enumerate(options)]
            self.widget.index = None
        self.visible = bool(options)


class _Answers(_Buttons):
    """The ways to read on. Its value is every source's keywords for `ck.read`."""

    def __init__(self, receive: Callable[[Any], None]) -> None:
        self.settled: Mapping[str, Mapping[str, Any]] = {}
        super().__init__("answer", "Choose how to read it", receive)

    @property
    def value(self) -> Any:
        return self.settled

    @value.setter
    def value(self, value: Any) -> None:
        self.restore(value)

    def restore(self, value: Any) -> None:
        self.settled = value or {}


class Intake(Group):
    """Gives the state `reading`. `top` holds its controls that go above the picture.

    `arrived` is called whenever the data change, with whether they were read from a file or text.
    """

    def __init__(self, first: str, arrived: Callable[[bool], None]) -> None:
        self._arrived = arrived
        self._sources = {name: Source.of(name) for name in ck.datasets.names()}
        self._reading: Reading | None = None
        self._menu, self._answers = _Menu(first, self._announce), _Answers(self._choose)
        upload = hinted(FileUpload(description="Upload a file"), "CSV, text or .xlsx, up to 10 MB")
        self._upload = Inlet("upload", upload, self._uploaded)
        self._draft = Draft("text", "Your data", _EXAMPLE)
        self._use = Action("read_text", "Read the text", self._pasted, icon="check")
        self._draft.visible = self._use.visible = False
        self._notice = Notice("reading", "How it was read")
        self._boxes = {keyword: self._box(keyword, label) for keyword, label in _BOXES.items()}
        self._closing = self._box("closing_date", "The study closed on")
        self._closing.widget.placeholder = "yyyy-mm-dd, then Enter"
        self._warning = Notice("warning", "Warnings about the data")
        self._remedies = _Buttons("remedy", "Settle the warning", self._choose)
        self._afresh = Action("afresh", "Forget my answers", self._forget, icon="eraser")
        paste = Action("paste", "Paste data", self._fold, icon="clipboard")
        handing_in = [self._menu, self._upload, paste, self._draft, self._use]
        self.top = Group([*handing_in, self._notice, self._warning, self._remedies])
        super().__init__([self._closing, self._answers, *self._boxes.values(), self._afresh])

    @property
    def reading(self) -> Reading:
        source = self._sources[self._menu.value]
        keywords, last = self._answers.settled.get(self._menu.value, {}), self._reading
        if last is None or last.source is not source or repr(last.keywords) != repr(keywords):
            last = self._reading = read(source, keywords)
        return last

    def values(self) -> dict[str, Any]:
        return {"reading": self.reading}

    def keywords(self) -> list[str]:
        return ["sample", "read"]

    def take(self, given: dict[str, Any]) -> None:
        keywords = checked_keywords(given.pop("read", None) or {})
        if "data" in given:
            self._menu.take(given)
            self._announce()
        if (sample := given.pop("sample", None)) is not None:
            self._add(Source.of(sample))
        if keywords:
            if self.reading.source.is_parsed:
                raise ck.CenskitError("read= is for a file, pasted text or a table, not a Sample.")
            self._settle(keywords)

    def show(self, correcting: bool) -> None:
        """Bring the controls into line with the reading. `correcting` offers the boxes."""
        reading = self.reading
        correcting = (correcting or reading.sample is None) and not reading.source.is_parsed
        self._answers.offer(reading.options)
        for keyword, box in self._boxes.items():
            box.visible = correcting and not reading.options
            box.show(_as_typed(reading.keywords.get(keyword)))
        asked = [*reading.keywords, *(option.keyword for option in reading.options)]
        self._closing.visible = correcting and "closing_date" in asked
        self._closing.show(_as_typed(reading.keywords.get("closing_date")))
        self._warning.visible = bool(reading.sample and reading.sample.warnings)
        self._warning.show(_warnings(reading))
        first = "first " * (len(reading.doubts) > 1)
        self._remedies.widget.description = f"Settle the {first}warning"
        self._remedies.offer(reading.remedies)
        self._afresh.visible = correcting and bool(reading.keywords)
        self._notice.show(_account(reading))

    def _add(self, source: Source) -> None:
        key, copy = source.name, 1
        known = self._sources.get(key)
        if not (known and known.is_parsed and source.is_parsed and known.content == source.content):
            while key in self._sources:
                copy += 1
                key = f"{source.name} ({copy})"
            self._sources[key] = source
        own = [name for name in self._sources if name not in ck.datasets.names()]
        for old in own[:-_KEPT]:
            if old not in (self._menu.start, self._menu.value, key):
                del self._sources[old]
        self._menu.offer({name: name for name in self._sources})
        self._menu.value = key
        self._answers.value = {
            name: kept for name, kept in self._answers.settled.items() if name in self._sources
        }
        self._announce()

    def _announce(self) -> None:
        self._arrived(not self.reading.source.is_parsed)

    def _settle(self, changes: Mapping[str, Any]) -> None:
        merged = {**self.reading.keywords, **changes}
        keywords = {name: value for name, value in merged.items() if value is not None}
        self._answers.value = {**self._answers.settled, self._menu.value: keywords}
        self._announce()

    def _choose(self, index: int | None) -> None:
        options = self.reading.options or self.reading.remedies
        if index is not None and index < len(options):
            option = options[index]
            for buttons in (self._answers, self._remedies):
                buttons.offer(())  # so that a second click cannot answer the next question
            self._settle({option.keyword: option.value})

    def _forget(self) -> None:
        self._settle(dict.fromkeys(self.reading.keywords))

    def _uploaded(self, files: Any) -> None:
        for file in files:
            self._add(Source(file["name"], bytes(file["content"])))
        self._upload.show(())  # or the same file, mended, could not be sent again

    def _pasted(self) -> None:
        self._add(Source("pasted data", self._draft.widget.value))
        if self.reading.sample is not None:
            self._fold()

    def _fold(self) -> None:
        self._draft.visible = self._use.visible = not self._draft.visible

    def _box(self, keyword: str, label: str) -> Inlet:
        box = ipw.Text(description=label, placeholder="automatic", continuous_update=False)
        return Inlet(
            f"{keyword}_box", box, lambda text: self._settle({keyword: _typed(keyword, text)})
        )


def _typed(keyword: str, text: str) -> Any:
    """A box's text as a value for `ck.read`: a column's number or name, or "none" for no column."""
    text = text.strip()
    if keyword != "failed" and text.casefold() == "none":
        return False
    return int(text) if text.isdecimal() and len(text) < 10 else text or None


def _as_typed(value: Any) -> str:
    return "" if value is None else "none" if value is False else str(value)


def _label(option: Option) -> str:
    keyword, value, meaning = option
    if keyword == "where":
        return "Only " + ", ".join(f"{column} = {kept}" for column, kept in value.items())[:80]
    if keyword == "ignore":
        last = value[-1] if isinstance(value, list) else value
        subject = "These columns do" if "they" in meaning else f"{last!r} does"
        return "Pool the groups" if "pool" in meaning else f"{subject} not matter"
    if keyword == "closing_date":
        if "last seen" in meaning:
            return f"Last seen on the dates in column {value!r}"
        return f"{value}: {meaning.removeprefix('if ').partition(',')[0]}"
    if keyword == "time" and isinstance(value, tuple):
        return f"Times from column {value[0]!r} to column {value[1]!r}"
    is_stated = keyword in ("failed", "date_order", "log_base") or "taken off" in meaning
    if meaning.startswith("if ") and (is_stated or value is False or value == "all"):
        statement = meaning.removeprefix("if ")
        return statement[0].upper() + statement[1:]
    words = _WORDS.get(keyword, keyword.capitalize())
    is_column = words.endswith(" in")
    shown = f"column {value!r}" if is_column else repr(value)
    return f"{words} {shown[:60]}" + f", {meaning}" * bool(meaning and not is_column)


def _warnings(reading: Reading) -> str:
    """Each warning once: its cause stands out, and the keywords for code follow it."""
    causes = {str(doubt): doubt.cause for doubt in reading.doubts}
    boxes = []
    for text in dict.fromkeys(reading.sample.warnings if reading.sample else ()):
        cause = causes.get(text, text)
        advice = f'<span class="ck-aside">{escape(text.removeprefix(cause))}</span>'
        body = f"<b>Warning.</b> {escape(cause)}{advice}"
        boxes.append(f'<div class="ck-warning" role="alert">{body}</div>')
    return "".join(boxes)


def _account(reading: Reading) -> str:
    sample, name = reading.sample, f"<b>{escape(reading.source.name)}</b>"
    if sample is None:
        top = reading.source.preview()
        return f'{name} begins:<pre class="ck-code">{escape(top)}</pre>' if top.strip() else name
    failures = f"{sample.m:,} failure{'s' * (sample.m != 1)}"
    unit = f", times in {sample.unit}" if sample.unit else ""
    counts = f"n = {sample.n:,} units, {failures}, {sample.withdrawn:,} withdrawn{unit}."
    how = " ".join(sample.notes) or sample.description
    return f'{name}: {escape(counts)} <span class="ck-aside">{escape(how)}</span>'
