"""The matrices of one space in PETSc, solved by MUMPS if they are small and by Krylov iteration if large."""

import weakref
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from dolfinx import cpp, fem
from numpy.typing import NDArray
from petsc4py import PETSc

from finheat.arrays import Bools, Floats, Ints
from finheat.fem.engines.dolfinx import multigrid
from finheat.fem.engines.dolfinx.partition import DolfinxDofMap
from finheat.fem.engines.dolfinx.solvers import Matrix, Options, factored_by_mumps, solve_checked, solver_of
from finheat.fem.engines.interface import Solver, SolverRecord
from finheat.fem.engines.low_order import NodeNetwork

Blocks = tuple[Ints, Floats]  # each entity's degrees of freedom in this rank's numbering, and its matrix
Product = Callable[[Floats], Floats]  # from a field to a load

_RUN = 1 << 16
_GMRES: Options = {"ksp_type": "gmres", "ksp_gmres_restart": 100}
_FLEXIBLE_CG: Options = {"ksp_type": "fcg", "ksp_fcg_mmax": 1, "ksp_fcg_nprealloc": 2}


@dataclass
class _Shell:
    """The context of a shell matrix: an optional assembled matrix, plus a product that has none."""

    dofmap: DolfinxDofMap
    fixed: Ints
    product: Product
    assembled: Matrix | None

    def mult(self, matrix: Matrix, given: PETSc.Vec, result: PETSc.Vec) -> None:
        """PETSc's name for result = A given. Its iterates are zero where T is fixed, as the load is."""
        load = self.dofmap.on_owners(self.product(self.dofmap.updated(given.array_r)))
        load[self.fixed] = 0.0 if self.assembled else given.array_r[self.fixed]
        if self.assembled:
            self.assembled.mult(given, result)
            load += result.array_r
        result.array_w[:] = load


class Algebra:
    """Matrices on one space, in which fixed degrees of freedom have the identity's rows and columns."""

    def __init__(self, dofmap: DolfinxDofMap, fixed: Bools, record: SolverRecord) -> None:
        self._dofmap, self._record, self._comm = dofmap, record, dofmap.partition.mpi
        self._fixed, self._any_fixed = np.flatnonzero(fixed[: dofmap.owned]), dofmap.comm.any(fixed.any())
        self._is_fixed = fixed
        self._rows = dofmap.global_numbers().astype(PETSc.IntType)
        self._sizes = dofmap.owned, dofmap.global_size

    def free_dropped(self) -> None:
        """In parallel, matrices that are no longer used are only freed by all ranks at once."""
        if self._comm.size > 1:
            PETSc.garbage_cleanup(self._comm)

    def network(self, network: NodeNetwork) -> Matrix:
        """This rank's conductances, in its own numbering. They go in link by link, since sorting takes memory."""
        size = self._dofmap.size
        nodes = np.arange(size, dtype=PETSc.IntType)
        rows = np.where(self._is_fixed, -1, nodes)  # PETSc skips negative indices
        counts = sum(np.bincount(end, minlength=size) for *ends, _ in network.links for end in ends)
        room = np.minimum(counts + 1, size).astype(PETSc.IntType)
        matrix = PETSc.Mat().createAIJ(size, nnz=room, comm=PETSc.COMM_SELF)
        for one, other, conductance in network.links:
            for start in range(0, len(one), _RUN):
                run = slice(start, start + _RUN)
                ends = np.column_stack([rows[one[run]], rows[other[run]]])
                matrix.setValuesRCV(ends, ends, conductance[run, None] * [1, -1, -1, 1], addv=True)
        diagonal = np.where(self._is_fixed, nodes < self._dofmap.owned, network.grounding)
        matrix.setValuesRCV(nodes[:, None], nodes[:, None], diagonal[:, None], addv=True)
        matrix.assemble()
        return matrix

    def assembled(self, form: fem.Form, faces: list[Blocks], new_entries: bool, transposed: bool) -> Matrix:
        """The cells' form plus the matrices of `faces`, which may add `new_entries` to its pattern."""
        sparsity = fem.create_sparsity_pattern(form)
        sparsity.finalize()
        # On the mesh's own communicator, the matrix would outlive every chance to free it.
        matrix = cpp.la.petsc.create_matrix(self._comm, sparsity)
        del sparsity  # it is nearly as large as the matrix
        packed = fem.pack_constants(form), fem.pack_coefficients(form)
        cpp.fem.petsc.assemble_matrix(matrix, form._cpp_object, *packed, [])
        matrix.assemble()
        if new_entries:
            added = self._add(PETSc.Mat().createAIJ([self._sizes] * 2, comm=self._comm).setUp(), faces)
            matrix.axpy(1.0, added, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
        else:
            self._add(matrix, faces)
        if self._any_fixed:
            matrix.zeroRowsColumns(self._rows[self._fixed])
        return matrix.transpose() if transposed else matrix

    def _add(self, matrix: Matrix, faces: list[Blocks]) -> Matrix:
        for dofs, values in faces:
            if len(rows := self._rows[dofs]):
                matrix.setValuesRCV(rows, rows, values.reshape(len(rows), -1), addv=True)
        matrix.assemble()
        return matrix

    def shell(self, product: Product, assembled: Matrix | None = None) -> Matrix:
        context = _Shell(self._dofmap, self._fixed, product, assembled)
        matrix = PETSc.Mat().createPython([self._sizes] * 2, context, self._comm)
        matrix.setUp()
        return matrix

    def interpolation(
        self, starts: Ints, columns: NDArray[np.intc], weights: Floats, coarse_owned: int
    ) -> Matrix:
        entries = starts.astype(PETSc.IntType), columns.astype(PETSc.IntType, copy=False), weights
        return PETSc.Mat().createAIJ((self._sizes, (coarse_owned, None)), csr=entries, comm=self._comm)

    def direct(self, matrix: Matrix, symmetric: bool, non_local: Product | None) -> Solver:
        matrix.setOption(PETSc.Mat.Option.SYMMETRIC, symmetric)
        options = factored_by_mumps(symmetric, self._comm.size) | {"mat_mumps_icntl_14": 50}
        whole, krylov = (self.shell(non_local, matrix), _GMRES) if non_local else (matrix, {})
        return self._solver("MUMPS", whole, solver_of(whole, options | krylov, factored=matrix))

    def iterative(
        self,
        matrix: Matrix,
        network: Matrix | None,
        from_vertices: Matrix,
        symmetric: bool,
        non_local: Product | None,
    ) -> Solver:
        """Iterate on `matrix`, preconditioned by multigrid on this rank's `network` if there is one."""
        dofmap = self._dofmap
        fine = multigrid.of_network(network, dofmap, symmetric) if network else multigrid.of_simplices(matrix)
        cycle = multigrid.Cycle(fine, from_vertices, dofmap.partition.coarse_levels, symmetric)
        self.free_dropped()
        options: Options = {"ksp_type": "cg"} if symmetric else _GMRES
        if non_local:
            matrix, options = self.shell(non_local, matrix), _GMRES
        elif symmetric and isinstance(fine, multigrid.SharedNetwork):  # whose smoother is not quite symmetric
            options = _FLEXIBLE_CG
        solver = solver_of(matrix, options | {"ksp_norm_type": "preconditioned"}, cycle=cycle)
        return self._solver("two-level multigrid", matrix, solver)

    def _solver(self, name: str, matrix: Matrix, solver: PETSc.KSP) -> Solver:
        iterates, record, dofmap = solver.getType() != "preonly", self._record, self._dofmap
        record.name = f"{solver.getType().upper()} with {name}" if iterates else name
        answer, right = matrix.createVecs()

        def solve(load: Floats, accuracy: float, relative: float = 0.0) -> Floats:
            right.array[:] = dofmap.on_owners(load)
            right.array[self._fixed] = 0.0
            # The preconditioned residual is close to the error, in kelvin.
            solver.setTolerances(
                rtol=max(0.1 * relative, 1e-13),
                atol=0.1 * accuracy * dofmap.global_size**0.5 + 1e-300,
                max_it=2000,
            )
            solve_checked(solver, right, answer)
            record.iterations += solver.getIterationNumber() * iterates
            answer.array[self._fixed] = 0.0
            return dofmap.updated(answer.array.copy())

        # PETSc loses track of what is dropped while it frees an object, so let go of it beforehand.
        for part in (solver.getPC(), *solver.getOperators()):
            if part.getType() == "python":
                weakref.finalize(solve, vars(part.getPythonContext()).clear)
        return solve
