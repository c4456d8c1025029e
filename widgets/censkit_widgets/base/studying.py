"""A study that can be put down and taken up again, for a kernel with no threads."""

from __future__ import annotations

from typing import Any

import censkit as ck
from censkit_widgets.base.hooks import Progress


class ResumableStudy:
    def __init__(self) -> None:
        self._unfinished: tuple[dict[str, Any], ck.Study] | None = None

    def __call__(self, progress: Progress | bool = False, **settings: Any) -> ck.Study:
        kept, self._unfinished = self._unfinished, None
        resume = kept[1] if kept and kept[0] == settings else None
        study = ck.study(**settings, progress=progress, resume=resume)
        if not study.complete:  # a study returns what it has when it is interrupted
            self._unfinished = settings, study
            raise KeyboardInterrupt
        return study
