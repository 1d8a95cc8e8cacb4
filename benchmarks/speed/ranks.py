"""A million degrees of freedom on one MPI rank and on several: time, memory and iterations.

python benchmarks/speed/ranks.py [boxes] [tetrahedra] [--ranks 1,2,4,8] [--repeats 7]

Times mean something only while every rank has a core of its own. Beside each speed-up stands the machine's: that
of as many separate solves at once, which share nothing but its memory and cores.
"""

import argparse
import json
import os
import shutil
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import process

CORES = os.cpu_count()
SINK = """
[geometry]
shape = "blocks"
unit = "mm"
block = [
  {{ region = "sink", x = [-30, 30], y = [-30, 30], z = [0, 5] }},
  {{ region = "grease", x = [-8, 8], y = [-8, 8], z = [-0.1, 0] }},
  {{ region = "chip", x = [-8, 8], y = [-8, 8], z = [-0.9, -0.1] }},
{fins}]
[region]
sink.conductivity = 200
grease.conductivity = 4
chip.conductivity = 130
[boundary]
"chip.zmin".power = "60 W"
"sink.zmin".adiabatic = true
sink = {{ h = 40, ambient = "300 K" }}
surface.adiabatic = true
[solve]
cells = [64, 42, 42]
"""
IMPORTED = """
[geometry]
shape = "mesh"
file = "sink.msh"
unit = "mm"
[material]
conductivity = 200
[boundary]
underside.power = "60 W"
surface = { h = 40, ambient = "300 K" }
[solve]
cells = 1
degree = 3
"""


def boxes(folder):
    roots = (-30 + index * 59 / 11 for index in range(12))
    fins = "".join(
        f'  {{ region = "sink", x = [{x}, {x + 1}], y = [-30, 30], z = [5, 35] }},\n' for x in roots
    )
    (folder / "boxes.toml").write_text(SINK.format(fins=fins))
    return folder / "boxes.toml"


def tetrahedra(folder):
    """A sink with six fins, as Gmsh meshes it."""
    import gmsh

    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    cad = gmsh.model.occ
    fins = [(3, cad.addBox(11.4 * index, 0, 5, 3, 60, 30)) for index in range(6)]
    body = cad.fuse([(3, cad.addBox(0, 0, 0, 60, 60, 5))], fins)[0]
    cad.synchronize()
    under = gmsh.model.getEntitiesInBoundingBox(-1, -1, -1, 61, 61, 1, 2)
    gmsh.model.addPhysicalGroup(3, [tag for _, tag in body], name="sink")
    gmsh.model.addPhysicalGroup(2, [tag for _, tag in under], name="underside")
    for name, value in {"MeshSizeMax": 1.06, "Binary": 1}.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.generate(3)
    gmsh.write(str(folder / "sink.msh"))
    gmsh.finalize()
    (folder / "tetrahedra.toml").write_text(IMPORTED)
    return folder / "tetrahedra.toml"


def solved(case, ranks):
    mpiexec = shutil.which("mpiexec", path=str(Path(sys.executable).parent)) or "mpiexec"
    launcher = (mpiexec, "-n", str(ranks)) if ranks > 1 else ()
    environment = {"OPENBLAS_NUM_THREADS": "1", "MPIR_CVAR_ENABLE_HEAVY_YIELD": str(int(ranks > CORES))}
    return process(*launcher, sys.executable, "-m", "finheat", "solve", case, "--json", **environment)


def side_by_side(case, count):
    """The time that each of `count` separate one-rank solves takes, when all run at once."""
    with ThreadPoolExecutor(count) as pool:
        return max(run.seconds for run in pool.map(solved, [case] * count, [1] * count))


def measure(case, counts, repeats):
    """The counts of ranks take turns, so that a drift in the machine's speed touches all alike."""
    runs, apart = {ranks: [] for ranks in counts}, {ranks: [] for ranks in counts if 1 < ranks <= CORES}
    for turn in range(repeats):
        for ranks in (ranks for ranks in counts if ranks <= CORES or turn == repeats - 1):
            runs[ranks].append(solved(case, ranks))
            if ranks in apart:
                apart[ranks].append(side_by_side(case, ranks) / ranks)
    return runs, apart


def speed_up(alone, seconds):
    ratios = [run.seconds / own for run, own in zip(alone, seconds, strict=True)]
    return f"{statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def compare(case, counts, repeats):
    runs, apart = measure(case, sorted({1, *counts}), repeats)
    peak, memory = json.loads(runs[1][0].output)["max_temperature"], max(run.megabytes for run in runs[1])
    for ranks, own in runs.items():
        result, megabytes = json.loads(own[0].output), max(run.megabytes for run in own)
        if abs(result["max_temperature"] - peak) > 1e-7 * (peak - 300):
            sys.exit(f"{ranks} ranks give another answer")
        seconds = [run.seconds for run in own]
        speed = f"{statistics.median(seconds):5.1f} s" if ranks <= CORES else "too few cores to time"
        if ranks in apart:
            speed += f", speed-up {speed_up(runs[1], seconds)}, machine {speed_up(runs[1], apart[ranks])}"
        print(
            f"{case.stem}, {result['unknowns']:,} unknowns, {ranks} ranks: "
            f"{result['linear_iterations']:3} iterations, {megabytes:5.0f} MB ({megabytes / memory:.3f}), {speed}",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("meshes", nargs="*", default=["boxes", "tetrahedra"])
    parser.add_argument("--ranks", default="1,2,4,8")
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.meshes:
            made = {"boxes": boxes, "tetrahedra": tetrahedra}[name](Path(scratch))
            compare(made, [int(count) for count in arguments.ranks.split(",")], arguments.repeats)
