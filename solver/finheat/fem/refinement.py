"""Refine until the tolerance is met, and say so when it cannot be."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from finheat.arrays import Floats, extents
from finheat.errors import InputError, SolveError
from finheat.fem.carrying import Carried
from finheat.fem.checks import check, resistances
from finheat.fem.estimate import ROUND_OFF, Error, clashes, distance, headline_of
from finheat.fem.level import Level, Solution
from finheat.fem.narrow import MOST_UNKNOWNS, resolved, with_feature_error
from finheat.fem.power import with_power_check
from finheat.fem.reuse import remember, resumed
from finheat.fem.shape_error import finer_mesher, with_shape_error
from finheat.limits import enforce
from finheat.mesh.contacts import bypasses
from finheat.mesh.domain import Domain
from finheat.mesh.mesh import Mesh
from finheat.messages.cad import SHAPE_LIMITS
from finheat.messages.solver import INTERFACE_BYPASSED, NARROW_FEATURE, REFINEMENT_FAILED, REFINEMENT_LIMIT
from finheat.parallel import ALONE, world
from finheat.physics.typical import Typical
from finheat.progress import show_stage, stages

_MOST_PASSES = 20
_SPARE_PASSES = 4  # for probes and means, once the headline quantity is good
_BYPASS_ERROR = 0.01  # the least error claimed where an interface can be bypassed
_SLIGHT = 1e-3
_AIM = 0.55  # of the tolerance: a near miss costs a whole further solve
_CLOSE_AIM = 0.7  # where the cells' errors are calibrated, which makes the prediction better

SolveLevel = Callable[[Level, float], Solution]


@dataclass(frozen=True)
class Refined:
    solution: Solution
    passes: list[tuple[int, float]]  # the unknowns and the estimated error on each mesh
    warnings: list[str]


@stages("solving")
def refine(domain: Domain, engine: str, tolerance: float, solve: SolveLevel) -> Refined:
    lasting = domain.lasting_error
    refined = _refined(domain, engine, tolerance - lasting if 2 * lasting < tolerance else tolerance, solve)
    solution = replace(refined.solution, error=refined.solution.error + Error(lasting, lasting, lasting))
    solution, warnings = with_power_check(solution, tolerance)
    return Refined(solution, refined.passes, [*refined.warnings, *warnings])


def _refined(domain: Domain, engine: str, tolerance: float, solve: SolveLevel) -> Refined:
    level, pairs = _first_level(domain, engine)
    if not pairs:
        refined, last = _passes(resolved(resumed(level)), tolerance, solve)
        remember(level.mesher, last, refined.solution)
        return refined
    mesh = level.mesher.mesh(1)
    released = replace(resolved(level), resistance=_released(level, mesh, pairs))
    refined, last = _passes(released, max(tolerance, _BYPASS_ERROR / 3), solve)
    shorted = solve(replace(last, resistance=level.resistance), _BYPASS_ERROR / 3)
    solution = refined.solution
    gap = distance(headline_of(solution.system), solution.outputs, shorted.outputs)
    error = (solution.error + gap) | Error(_BYPASS_ERROR, _BYPASS_ERROR, _BYPASS_ERROR)
    names = sorted("/".join(sorted(mesh.region_names[index] for index in pair)) for pair in pairs)
    warning = INTERFACE_BYPASSED(contacts=names, change=gap.headline)
    return Refined(replace(solution, error=error), refined.passes, [*refined.warnings, warning])


def _first_level(domain: Domain, engine: str) -> tuple[Level, set[frozenset[int]]]:
    """The checked case on its first mesh, and the pairs of regions whose contact bypasses an interface."""
    options, mesher = domain.case.solve, domain.mesher
    if options.cells is not None:
        mesher = mesher.divided(options.cells)
    mesh = mesher.mesh(1)
    check(domain, mesh)
    level = Level(domain, mesher, options.degree or mesher.degree, engine, resistances(domain.case, mesh))
    _enforce_size(level)
    may_bypass = level.resistance.any() and domain.model != "lumped"
    return level, bypasses(mesh, level.resistance) if may_bypass else set()


def _passes(level: Level, tolerance: float, solve: SolveLevel) -> tuple[Refined, Level]:
    passes: list[tuple[int, float]] = []
    warnings: list[str] = []
    spare, adaptive = _SPARE_PASSES, level.domain.case.solve.cells is None
    solution = solve(level, tolerance)
    while True:
        solution, rough, keys = with_feature_error(solution)
        in_field = solution.error.headline
        solution, sensitivity = with_shape_error(level, solution)
        # Ranks that each solved a small mesh whole must not part ways over their round-off.
        space, ranks = solution.system.space, world() if level.engine == "dolfinx" else ALONE
        error = ranks.first(solution.error)
        passes.append((space.global_size, error.headline))
        # Where heat rates are unbounded, only temperatures can be asked for.
        worst = error.temperature if clashes(solution.system) else error.worst
        spare -= error.headline <= tolerance
        if (
            worst <= tolerance
            or spare < 0
            or len(passes) == _MOST_PASSES
            or not adaptive
            or (rough > worst / 2 and space.global_size > MOST_UNKNOWNS)
            or _stuck(passes, tolerance)
        ):
            break
        in_time = min(solution.time_error.worst, tolerance / 2)
        allowed, of_mesh = tolerance - in_time, worst - solution.time_error.worst
        if of_mesh <= _AIM * allowed or level.domain.model == "lumped":
            break
        show_stage(
            f"refining from {space.global_size:,} unknowns and an error of {worst:.1e}, toward {tolerance:g}"
        )
        cell_errors = ranks.first(space.on_whole(solution.cell_errors))
        if solution.calibrated:
            reduction = max(_CLOSE_AIM * allowed / max(cell_errors.sum(), 1e-300), 0.005)
        else:
            reduction = max(_AIM * allowed / of_mesh, 0.02)
        mesher = finer_mesher(level.mesher, cell_errors, ranks.first(sensitivity), worst, min(reduction, 0.5))
        if mesher is None:
            break
        carried = None if level.domain.case.time else Carried.of(level.mesher, space, solution.state.excess)
        finer = replace(level, mesher=mesher, refined=True, carried=carried)
        try:
            _enforce_size(finer)
        except InputError as refusal:
            warnings.append(REFINEMENT_LIMIT(cause=str(refusal)))
            break
        try:
            solution, level = solve(finer, tolerance), finer
        except SolveError as failure:
            if level.domain.case.time:  # its recorded steps are now those of the failed run
                raise
            warnings.append(REFINEMENT_FAILED(cause=failure.args[0]))
            break
    if rough > tolerance / 2 and worst > tolerance:
        warnings.append(NARROW_FEATURE(keys=list(keys), error=rough))
    if adaptive and worst > tolerance and (in_shape := solution.error.headline - in_field) > worst / 2:
        warnings.append(SHAPE_LIMITS(error=in_shape))
    return Refined(solution, passes, warnings), level


def _stuck(passes: list[tuple[int, float]], tolerance: float) -> bool:
    """Round-off is reached, or four meshes in a row have not helped."""
    errors = [error for _, error in passes]
    if errors[-1] <= tolerance:
        return False
    return errors[-1] < 3 * ROUND_OFF or (len(errors) > 5 and min(errors[-4:]) > 0.8 * min(errors[:-4]))


def _enforce_size(level: Level) -> None:
    mesh = level.mesher.mesh(1)
    dimension = mesh.shape.dimension
    per_cell = level.degree**dimension / (1 if mesh.shape.is_box else (1, 2, 6)[dimension - 1])
    ranks = world().size if level.engine == "dolfinx" else 1
    enforce(
        "unknowns",
        int(len(mesh.region) * per_cell / ranks),
        "unknowns" if ranks == 1 else "unknowns to a rank",
    )


def _released(level: Level, mesh: Mesh, pairs: set[frozenset[int]]) -> Floats:
    """Resistances with a slight one on each bypassing contact: a thousandth of any that matters near it."""
    typical, resistance = Typical(level.domain.case), level.resistance.copy()

    def own(region: int) -> float:
        thinnest = extents(mesh.nodes[mesh.region == region]).min()
        return float(thinnest / max(typical.conductivities(mesh.region_names[region])))

    for one, other in pairs:
        slight = _SLIGHT * min(level.resistance[level.resistance > 0].min(), own(one) + own(other))
        resistance[one, other] = resistance[other, one] = slight
    return resistance
