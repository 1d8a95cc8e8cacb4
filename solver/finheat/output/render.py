"""Draw a scene with OpenGL: in a window, or off screen as the program that `renderer.py` runs."""

import pickle
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyvista

from finheat.arrays import Floats
from finheat.output.colouring import Colouring
from finheat.output.renderer import one_renderer

Surfaces = tuple[pyvista.PolyData, pyvista.PolyData]  # faces, and the lines of their edges


class Camera(NamedTuple):
    """A parallel projection, in the scene's own coordinates, with z up."""

    eye: Floats  # the unit vector toward the camera
    target: Floats
    width: float
    height: float


def screen_axes(eye: Floats) -> Floats:
    """The matrix that projects a point to (right, up)."""
    right = np.cross([0, 0, 1], eye) / np.hypot(*eye[:2])
    return np.array([right, np.cross(eye, right)])


def render(surfaces: Surfaces, colouring: Colouring, camera: Camera, pixels: int) -> Floats:
    """The image, whose longer side has `pixels`."""
    with one_renderer() as renderer:
        return renderer.draw(surfaces, colouring, tuple(camera), pixels)


def show_window(surfaces: Surfaces, colouring: Colouring, eye: Floats, zoom: float, title: str) -> None:
    plotter = _plotter(surfaces, colouring, pyvista.Plotter(off_screen=False), 2.0)
    if colouring.show == "regions":
        plotter.add_legend(
            [[name, colouring.colours(i)[:3]] for i, name in colouring.names.items()], face="rectangle"
        )
    else:
        label, mapper = colouring.unit.after(colouring.label), plotter.actors["faces"].mapper
        plotter.add_scalar_bar(f"{label}\n", mapper=mapper, fmt="%.5g", color="black")
    plotter.add_axes(color="black")
    plotter.view_vector(eye, viewup=(0, 0, 1))
    plotter.camera.zoom(zoom)
    plotter.show(title=title)


def _plotter(
    surfaces: Surfaces, colouring: Colouring, plotter: pyvista.Plotter, line: float
) -> pyvista.Plotter:
    """Faces are not lit, so that their colours are exactly those of the bar. Outlines show the shape."""
    faces, edges = surfaces
    plotter.set_background("white")
    plotter.add_mesh(
        faces,
        name="faces",
        scalars="region" if colouring.show == "regions" else "values",
        cmap=colouring.colours,
        clim=colouring.limits,
        show_scalar_bar=False,
        lighting=False,
    )
    if edges.n_cells:
        plotter.add_mesh(edges, color="#9a9a9a", line_width=line, lighting=False)
    if colouring.isotherms and (contours := faces.contour(colouring.isotherms, scalars="values")).n_cells:
        plotter.add_mesh(contours, color="white", line_width=line, lighting=False)
    plotter.enable_parallel_projection()
    return plotter


def _render(path: str, surfaces: Surfaces, colouring: Colouring, view: tuple, pixels: int) -> None:
    eye, target, width, height = view
    size = [max(round(pixels * side / max(width, height)), 8) for side in (width, height)]
    plotter = pyvista.Plotter(off_screen=True, window_size=size)
    _plotter(surfaces, colouring, plotter, max(pixels / 700, 1))
    for name, actor in plotter.actors.items():
        if name != "faces":  # lines are lifted toward the camera, or the faces under them would swallow them
            actor.position = 2e-3 * min(height, 1) * eye
    plotter.camera_position = [target + 5 * eye, target, (0, 0, 1)]
    plotter.camera.parallel_scale = height / 2
    plotter.camera.clipping_range = (3.0, 7.0)
    if (plotter.screenshot(path) == 255).all():
        sys.exit("the picture is blank")
    plotter.close()


if __name__ == "__main__":
    while sys.stdin.readline():  # each line says that a job is waiting
        _render(sys.argv[1], *pickle.loads(Path(sys.argv[1]).with_suffix(".job").read_bytes()))
        print("drawn", flush=True)
