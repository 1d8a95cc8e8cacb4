"""Choose how to solve with a Jacobian, and assemble the matrices that this takes."""

from functools import cached_property

import numpy as np
from dolfinx import fem

from finheat.arrays import Floats
from finheat.fem.engines import matrix_free
from finheat.fem.engines.dolfinx import forms
from finheat.fem.engines.dolfinx.partition import DolfinxDofMap
from finheat.fem.engines.dolfinx.petsc import Algebra
from finheat.fem.engines.dolfinx.solvers import Matrix
from finheat.fem.engines.interface import Engine, Jacobian, Solver
from finheat.fem.engines.low_order import from_vertices, network

# Unknowns in 3D up to which MUMPS is the faster; far fewer if the iteration needs no matrix and runs only once.
_DIRECT_LIMIT, _DIRECT_LIMIT_OF_BOXES = 60_000, 1_000


class Dolfinx(Engine):
    def factor(self, jacobian: Jacobian) -> Solver:
        space, algebra = self.space, self._algebra
        algebra.free_dropped()
        unassembled, symmetric = matrix_free.fits(space, jacobian), jacobian.drift is None
        if self.is_small(_DIRECT_LIMIT if jacobian.repeated or not unassembled else _DIRECT_LIMIT_OF_BOXES):
            return algebra.direct(self._assembled(jacobian), symmetric, jacobian.non_local)
        matrix = (
            algebra.shell(matrix_free.BoxProduct(space, jacobian))
            if unassembled
            else self._assembled(jacobian)
        )
        links = algebra.network(network(space, jacobian)) if space.element.is_box else None
        return algebra.iterative(matrix, links, self._from_vertices, symmetric, jacobian.non_local)

    @cached_property
    def _dofmap(self) -> DolfinxDofMap:
        assert isinstance(self.space.dofmap, DolfinxDofMap)
        return self.space.dofmap

    @cached_property
    def _algebra(self) -> Algebra:
        return Algebra(self._dofmap, self.fixed, self.record)

    @cached_property
    def _from_vertices(self) -> Matrix:
        """The interpolation from the coarse level, whose unknowns are DOLFINx's vertices."""
        space, partition = self.space, self._dofmap.partition
        numbers = np.empty(space.size, dtype=np.intc)
        numbers[space.vertices], owned = partition.vertex_numbers()
        starts, vertices, weights = from_vertices(space, self.fixed)
        return self._algebra.interpolation(starts, numbers[vertices], weights, owned)

    def _assembled(self, jacobian: Jacobian) -> Matrix:
        faces = [(patch.dofs, patch.matrices(alpha)) for patch, alpha in jacobian.robin]
        # Only a jump couples degrees of freedom that share no cell.
        return self._algebra.assembled(
            self._form(jacobian), faces, self.space.whole.couplings.size > 0, jacobian.transposed
        )

    def _form(self, jacobian: Jacobian) -> fem.Form:
        space, functions = self.space, self._dofmap.functions
        given = {name: getattr(jacobian, name) for name in ("conduction", "drift", "absorption")}
        terms: dict[str, Floats] = {name: values for name, values in given.items() if values is not None}
        cellwise = all(values.shape[1] == 1 for values in terms.values())
        variant = forms.Variant(space.mesh.shape, space.element, space.gauss_count, cellwise, tuple(terms))
        form, placeholders = space.comm.together(lambda: forms.compiled(variant))
        coefficients = {}
        for name, values in terms.items():
            function = fem.Function(fem.functionspace(functions.mesh, placeholders[name].ufl_element()))
            slots = function.function_space.dofmap.list[self._dofmap.dolfinx_cells]
            function.x.array.reshape(-1, *values.shape[2:])[slots] = values
            coefficients[placeholders[name]] = function
        return fem.create_form(form, [functions] * 2, functions.mesh, {}, coefficients, {})
