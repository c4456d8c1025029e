"""Pictures in order, as an animated GIF."""

from __future__ import annotations

import io
import itertools
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from censkit import CenskitError
from censkit.drawing import Picture, render
from censkit_widgets.base import Progress

_DPI = 144  # 1,260 pixels wide: sharp on a slide


def gif_path(path: str | os.PathLike[str] | None) -> Path:
    """Where to write. Without a path, a name in the current folder that is not yet taken."""
    if path is None:
        names = (f"life_test{f'_{k}' * (k > 1)}.gif" for k in itertools.count(1))
        return next(Path(name) for name in names if not Path(name).exists())
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() != ".gif":
        raise CenskitError(f'Give a file name that ends in .gif, as in "test.gif", not {path!r}.')
    if not Path(path).parent.is_dir():
        raise CenskitError(f"There is no folder {Path(path).parent}. Make it, or choose another.")
    return Path(path)


def write_gif(
    path: Path, frames: Sequence[tuple[Picture, str]], seconds: float, progress: Progress
) -> None:
    from PIL import Image

    footer = max(render.footer_lines(*frame) for frame in frames)
    images = []
    for done, (picture, caption) in enumerate(frames):
        progress(done, len(frames))
        figure = render.figure(picture, caption, footer)
        figure.set_dpi(_DPI)
        figure.canvas.draw()
        pixels = np.asarray(figure.canvas.buffer_rgba())[..., :3]  # type: ignore[attr-defined]
        images.append(Image.fromarray(pixels).quantize(255, Image.Quantize.MAXCOVERAGE))
        figure.clear()
    durations = [round(1000 * seconds)] * (len(images) - 1) + [round(3000 * seconds)]
    film = io.BytesIO()
    images[0].save(film, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0)
    try:
        path.write_bytes(film.getvalue())
    except OSError as error:
        raise CenskitError(
            f"{path} could not be written: {error.strerror}. Choose another name or folder."
        ) from None
