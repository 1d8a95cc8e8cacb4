"""Two-level multigrid: the smoothers of the fine level, the factors of the coarse one, and their cycle.

An incomplete factorisation smooths even across thin cells, and the vertices alone are the coarse level.
Algebraic multigrid on the fine level takes longer to set up on graded meshes than this takes to finish.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from dolfinx.la.petsc import create_vector
from petsc4py import PETSc

from finheat.arrays import Floats, Ints
from finheat.fem.engines.dolfinx.partition import DolfinxDofMap
from finheat.fem.engines.dolfinx.solvers import Matrix, Options, factored_by_mumps, solver_of

_ALONE = PETSc.COMM_SELF
_COMPACT: Options = {"mat_mumps_icntl_49": 1}  # MUMPS gives back its work space
_CHEBYSHEV: Options = {
    "ksp_type": "chebyshev",
    "ksp_chebyshev_esteig": "0,0.1,0,1.1",
    "ksp_max_it": 2,
    "ksp_norm_type": "none",
    "ksp_convergence_test": "skip",
    "pc_type": "sor",
}


class FineLevel:
    """An assembled matrix, and a rough solver of it."""

    def __init__(self, matrix: Matrix, rough: Matrix | PETSc.KSP) -> None:
        self.smooth, self.multiply = rough.solve, matrix.mult
        self.vector, self._matrix = matrix.createVecRight, matrix

    def coarsened(self, lift: Matrix) -> Matrix:
        """liftᵀ matrix lift."""
        return self._matrix.ptap(lift)


class SharedNetwork:
    """The same for a network that is left as each rank's part: gathering it would take as long as factoring it.

    Each rank smooths its own nodes and its ghosts (Schwarz's method). Where ranks share a node, their
    corrections are averaged, weighted by their conductances there.
    """

    def __init__(self, part: Matrix, dofmap: DolfinxDofMap, symmetric: bool) -> None:
        self._part, self._dofmap = part, dofmap
        self._shared = np.flatnonzero(dofmap.summed(np.ones(dofmap.size)) > 1)
        diagonal = part.getDiagonal().array
        self._weights = diagonal[self._shared] / dofmap.summed(diagonal)[self._shared]
        with self._completed():
            self._factors = _incomplete_factors(part, symmetric)

    def vector(self) -> PETSc.Vec:
        return create_vector([(self._dofmap.index_map, 1)])

    def smooth(self, load: PETSc.Vec, field: PETSc.Vec) -> None:
        self._on_ranks(self._factors.solve, load, field, self._weights)

    def multiply(self, field: PETSc.Vec, load: PETSc.Vec) -> None:
        self._on_ranks(self._part.mult, field, load, 1.0)

    def coarsened(self, lift: Matrix) -> Matrix:
        owned, count = lift.sizes[1]
        rows, vertices = _listed(self._dofmap.global_numbers()), PETSc.IS().createStride(count, 0, 1, _ALONE)
        (own_lift,) = lift.createSubMatrices(rows, vertices)
        return _sum_of_ranks(self._part.ptap(own_lift), np.arange(count), owned, lift.comm)

    def _on_ranks(
        self,
        act: Callable[[PETSc.Vec, PETSc.Vec], None],
        given: PETSc.Vec,
        result: PETSc.Vec,
        weights: Floats | float,
    ) -> None:
        given.ghostUpdate(PETSc.InsertMode.INSERT, PETSc.ScatterMode.FORWARD)
        with given.localForm() as own_given, result.localForm() as own_result:
            act(own_given, own_result)
            own_result.array[self._shared] *= weights
        result.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)

    @contextmanager
    def _completed(self) -> Iterator[None]:
        """Within this block, the part has all ranks' conductances at and between its shared nodes."""
        shared, part = _listed(self._shared), self._part
        own = part.createSubMatrix(shared, shared)
        part.setOption(PETSc.Mat.Option.NEW_NONZERO_LOCATIONS, False)
        self._insert(self._added_up(own))
        yield
        self._insert(own)

    def _added_up(self, own: Matrix) -> Matrix:
        """From each rank's entries between its shared nodes, the sums of all ranks' there."""
        dofmap, is_owned = self._dofmap, self._shared < self._dofmap.owned
        counts, numbers = dofmap.comm.gather(int(is_owned.sum())), np.zeros(dofmap.size)
        # The shared nodes get numbers of their own, so that the sum is a small matrix.
        numbers[self._shared[is_owned]] = sum(counts[: dofmap.comm.rank]) + np.arange(is_owned.sum())
        shared = dofmap.updated(numbers)[self._shared].astype(np.intp)
        total = _sum_of_ranks(own, shared, counts[dofmap.comm.rank], dofmap.partition.mpi)
        return total.createSubMatrices(_listed(shared))[0]

    def _insert(self, block: Matrix) -> None:
        starts, columns, values = block.getValuesCSR()
        nodes = self._shared.astype(PETSc.IntType)
        self._part.setValuesIJV(starts, nodes[columns], values, rowmap=nodes)
        self._part.assemble()


def of_simplices(matrix: Matrix) -> FineLevel:
    """Their rows are too full to factor, and their cells are not thin."""
    return FineLevel(matrix, solver_of(matrix, _CHEBYSHEV, "smoother_"))


def of_network(part: Matrix, dofmap: DolfinxDofMap, symmetric: bool) -> FineLevel | SharedNetwork:
    if dofmap.comm.size > 1:
        return SharedNetwork(part, dofmap, symmetric)
    return FineLevel(part, _incomplete_factors(part, symmetric))


class Cycle:
    """The context of a preconditioner: smooth, correct on the coarse level, and smooth again.

    `kept` holds the mesh's last coarse level, under whether it is symmetric: the next degree has nearly the same.
    """

    def __init__(
        self, fine: FineLevel | SharedNetwork, lift: Matrix, kept: dict[bool, PETSc.KSP], symmetric: bool
    ) -> None:
        self._fine, self._lift, self._left = fine, lift, fine.vector()
        self._field, self._change = self._left.duplicate(), self._left.duplicate()
        self._coarse_load, self._coarse_field = lift.createVecRight(), lift.createVecRight()
        if symmetric not in kept or not self._is_stood_for_by(kept[symmetric].getOperators()[0]):
            kept.clear()
            product = fine.coarsened(lift)
            coarse = product.duplicate(copy=True)  # the product holds on to its much larger work space
            product.destroy()
            PETSc.garbage_cleanup(lift.comm)
            options = factored_by_mumps(symmetric, lift.comm.size) | _COMPACT
            kept[symmetric] = solver_of(coarse, options, "coarse_")
        self._coarse = kept[symmetric]

    def apply(self, preconditioner: PETSc.PC, load: PETSc.Vec, field: PETSc.Vec) -> None:
        self._fine.smooth(load.copy(self._left), self._field)
        self._lift.multTranspose(self._residual(load), self._coarse_load)
        self._coarse.solve(self._coarse_load, self._coarse_field)
        self._lift.multAdd(self._coarse_field, self._field, self._field)
        self._fine.smooth(self._residual(load), self._change)
        field.waxpy(1.0, self._change, self._field)

    def _residual(self, load: PETSc.Vec) -> PETSc.Vec:
        self._fine.multiply(self._field, self._left)
        self._left.aypx(-1.0, load)
        return self._left

    def _is_stood_for_by(self, coarse: Matrix) -> bool:
        """Whether `coarse` is liftᵀ matrix lift to within a tenth, on a uniform field and on a random one."""
        field, load = self._coarse_field, self._coarse_load

        def misfit() -> PETSc.Vec:
            coarse.mult(field, load)
            self._lift.mult(field, self._field)
            self._fine.multiply(self._field, self._left)
            gap = -load
            self._lift.multTransposeAdd(self._left, gap, gap)
            return gap

        field.set(1.0)
        if misfit().norm(PETSc.NormType.N1) > 0.1 * load.norm(PETSc.NormType.N1):
            return False
        field.setRandom()
        return (misfit() / coarse.getDiagonal()).norm(PETSc.NormType.INFINITY) < 0.1


def _listed(numbers: Ints) -> PETSc.IS:
    return PETSc.IS().createGeneral(numbers.astype(PETSc.IntType), _ALONE)


def _sum_of_ranks(part: Matrix, numbers: Ints, owned: int, comm: PETSc.Comm) -> Matrix:
    """Add up each rank's `part`, whose rows and columns have these global `numbers`."""
    (starts, columns, values), places = part.getValuesCSR(), numbers.astype(PETSc.IntType)
    total = PETSc.Mat().createAIJ([(owned, None)] * 2, comm=comm)
    total.setPreallocationCOO(np.repeat(places, np.diff(starts)), places[columns])
    total.setValuesCOO(values)
    return total


def _incomplete_factors(matrix: Matrix, symmetric: bool) -> Matrix:
    options: Options = {
        "ksp_type": "preonly",
        "pc_type": "icc" if symmetric else "ilu",
        "pc_factor_levels": 2,
    }
    return solver_of(matrix, options | {"pc_factor_fill": 4}, "smoother_").getPC().getFactorMatrix()
