"""The process that draws solids off screen. It is one of its own, since VTK may crash there."""

import io
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from subprocess import DEVNULL, PIPE

from finheat.arrays import Floats

_PROGRAM = ("-m", "finheat.output.render")
_PATIENCE = 300  # seconds for one picture
_shared: ContextVar["_Renderer | None"] = ContextVar("renderer", default=None)


class RenderError(RuntimeError):
    """There is no working OpenGL."""


class _Renderer:
    """The process that draws. It starts with the first picture, which takes longer than to draw one."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._process: subprocess.Popen[bytes] | None = None
        # Both ends stay open here. Once a script has used Gmsh, to write to a closed pipe would end it.
        self._listening, self._call = os.pipe()

    def draw(self, *job: object) -> Floats:
        from matplotlib.image import imread

        process = self._process = self._process or self._start()
        assert process.stdout
        self._path.with_suffix(".job").write_bytes(pickle.dumps(job))
        os.write(self._call, b"\n")
        watchdog = threading.Timer(_PATIENCE, process.kill)
        watchdog.start()
        try:
            if not any(line.strip().endswith(b"drawn") for line in process.stdout):
                raise RenderError(f"the renderer ended with status {process.wait()}")
        finally:
            watchdog.cancel()
        return imread(io.BytesIO(self._path.read_bytes()))

    def _start(self) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-P", *_PROGRAM, str(self._path)]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        try:
            return subprocess.Popen(
                command, stdin=self._listening, stdout=PIPE, stderr=DEVNULL, env=environment
            )
        except OSError as error:
            raise RenderError(str(error)) from None

    def close(self) -> None:
        os.close(self._listening)
        os.close(self._call)
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()


@contextmanager
def one_renderer() -> Iterator[_Renderer]:
    """All pictures drawn within this block share one process."""
    if renderer := _shared.get():
        yield renderer
        return
    with tempfile.TemporaryDirectory(prefix="finheat-") as folder:
        token = _shared.set(renderer := _Renderer(Path(folder, "scene.png")))
        try:
            yield renderer
        finally:
            _shared.reset(token)
            renderer.close()
