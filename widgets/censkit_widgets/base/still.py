"""The picture that a saved notebook keeps."""

from __future__ import annotations

import base64
import io
import sys

from censkit.drawing import Picture, render


def still(picture: Picture, caption: str) -> dict[str, str]:
    if sys.platform == "emscripten":  # it would cost a student the download of matplotlib
        return {}
    file = io.BytesIO()
    render.figure(picture, caption).savefig(file, format="png", dpi=96)
    return {"image/png": base64.b64encode(file.getvalue()).decode()}
