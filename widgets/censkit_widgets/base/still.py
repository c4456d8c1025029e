"""The picture that a saved notebook keeps."""

from __future__ import annotations

import base64
import io

from censkit.drawing import Picture, render


def png(picture: Picture, caption: str) -> str:
    still = io.BytesIO()
    render.figure(picture, caption).savefig(still, format="png", dpi=96)
    return base64.b64encode(still.getvalue()).decode()
