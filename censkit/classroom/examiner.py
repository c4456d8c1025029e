"""Marking, from inside the kernel. Verdicts go to a file, since any cell can display one."""

from __future__ import annotations

import ast
import json
import sys
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from censkit.classroom import exercises
from censkit.classroom import statements as code
from censkit.classroom.checks import Check
from censkit.classroom.verdict import Verdict


class Examiner:
    def __init__(self, shell: Any, record: str) -> None:
        self._shell, self._record = shell, Path(record)
        self._student: dict[str, Any] = {}
        """Kept apart from the lesson's variables, so that no answer changes a question."""
        self._running = 1  # the execution count of the cell that is running
        shell.events.register("pre_run_cell", self._count)

    def watch(self) -> None:
        """Without the lecturer's copy: record every check that the notebook calls."""
        Check.witness = self._witness

    def run(self, source: str, renewed: Iterable[str]) -> None:
        """Run a student's code. `renewed` is what the lesson has set since their last."""
        lesson = self._shell.user_ns
        self._student.update({n: v for n, v in lesson.items() if n not in self._student})
        self._student.update({name: lesson[name] for name in renewed if name in lesson})
        held = getattr(lesson.get("check"), "__dict__", {})
        checks = [held, *(vars(check) for check in held.values() if isinstance(check, Check))]
        before = [dict(each) for each in checks]
        try:
            exec(compile(self._shell.transform_cell(source), "answer", "exec"), self._student)
        finally:  # the checks are the lecturer's, whatever the answer has assigned to them
            for each, old in zip(checks, before, strict=True):
                each.clear()
                each.update(old)

    def judge(self, check: Check, answer: str, work: str, /, *inputs: Any, **named: Any) -> None:
        """The lecturer's check and inputs, with the student's answer."""
        verdict = check.judge(eval(answer, self._student), *inputs, **named)
        expression = ast.parse(answer, mode="eval").body
        self._write(check, check.unless_borrowed(verdict, expression, code.parsed(work)))

    def _count(self, *_: Any) -> None:
        self._running += 1

    def _witness(self, check: Check, verdict: Verdict) -> None:
        modules = (m for n, m in list(sys.modules.items()) if n.startswith(exercises.__name__))
        real = [found for m in modules if isinstance(found := vars(m).get(check.name), Check)]
        if check in real or not real:  # a notebook cannot swap a lesson's check for its own
            self._write(check, verdict)

    def _write(self, check: Check, verdict: Verdict) -> None:
        short = {name: text[:2000] for name, text in asdict(verdict).items()}
        with self._record.open("a", encoding="utf-8") as file:
            print(json.dumps([check.name, self._running, short]), file=file)
