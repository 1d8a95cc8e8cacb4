"""From the text of an expression to a tree of whitelisted operations. Nothing is ever passed to `eval`."""

import ast
import warnings
from functools import lru_cache, reduce
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from finheat.case.law import VARIABLES
from finheat.case.operations import CONSTANTS, FUNCTIONS, OPERATORS, Operation
from finheat.case.spelling import shown, suggest
from finheat.case.units import to_si
from finheat.errors import InputError
from finheat.limits import enforce


class Call(NamedTuple):
    operation: Operation
    arguments: tuple["Node", ...]
    names: frozenset[str]
    depth: int


Node: TypeAlias = float | str | Call  # a constant, a variable or an operation
_TYPOGRAPHY = str.maketrans({"^": "**", "−": "-", "×": "*", "·": "*", "²": "**2", "³": "**3", "π": "pi"})


def names_in(node: Node) -> frozenset[str]:
    """The variables under `node`."""
    if isinstance(node, Call):
        return node.names
    return frozenset([node] if isinstance(node, str) else [])


def _apply(operation: Operation, *arguments: Node) -> Node:
    """A call, or its value if it is constant: in floats, so that 9**9**9 overflows at once."""
    if names := frozenset[str]().union(*map(names_in, arguments)):
        depth = 1 + max(node.depth if isinstance(node, Call) else 0 for node in arguments)
        enforce("expression_nesting", depth, "nested operations")
        return Call(operation, arguments, names, depth)
    with np.errstate(all="ignore"):
        value = float(operation.value(*arguments))
    if not np.isfinite(value):
        raise InputError(f"a constant part of the expression is {value}: it overflows or is undefined")
    return value


def _operate(operator: ast.AST, *arguments: Node) -> Node:
    if type(operator).__name__ not in OPERATORS:
        raise InputError("the only operators are + - * / ** ^ % // < <= > >= and, or, not")
    return _apply(OPERATORS[type(operator).__name__], *arguments)


def _name(name: str) -> Node:
    if name in CONSTANTS:
        return CONSTANTS[name]
    if name not in VARIABLES:
        raise InputError(f"unknown name {shown(name)}; {suggest(name, [*VARIABLES, *CONSTANTS])}")
    return name


def _function(name: str, arguments: list[Node]) -> Node:
    if name not in FUNCTIONS:
        raise InputError(f"unknown function {shown(name)}; {suggest(name, FUNCTIONS)}")
    operation = FUNCTIONS[name]
    if name in ("min", "max") and len(arguments) > 2:
        return reduce(lambda a, b: _apply(operation, a, b), arguments)
    if len(arguments) not in operation.arguments:
        expected = " or ".join(map(str, operation.arguments))
        raise InputError(f"{name}() takes {expected} argument(s), got {len(arguments)}")
    return _apply(operation, *arguments)


def _translate(node: ast.expr, depth: int) -> Node:
    enforce("expression_nesting", depth, "nested operations")

    def inner(*children: ast.expr) -> list[Node]:
        return [_translate(child, depth + 1) for child in children]

    match node:
        case ast.Constant(int() | float() as value):
            return to_si(value, "")
        case ast.Name(name):
            return _name(name)
        case ast.UnaryOp(operator, operand):
            return _operate(operator, *inner(operand))
        case ast.BinOp(left, operator, right):
            return _operate(operator, *inner(left, right))
        case ast.BoolOp(connective, values):
            return reduce(lambda a, b: _operate(connective, a, b), inner(*values))
        case ast.Compare(left, operators, others):
            pairs = zip(operators, pairwise(inner(left, *others)), strict=True)
            return reduce(lambda a, b: _operate(ast.And(), a, b), [_operate(op, *pair) for op, pair in pairs])
        case ast.IfExp(test, body, other):
            return _function("where", inner(test, body, other))
        case ast.Call(ast.Name(name), arguments, []):
            return _function(name, inner(*arguments))
    raise InputError(
        f"{shown(ast.unparse(node))} is not allowed: an expression holds only numbers with decimal points, "
        "variables, operators and functions such as sqrt(T)"
    )


@lru_cache(maxsize=256)
def parse(text: str) -> Node:
    """The tree of an expression."""
    enforce("expression_size", len(text), "characters in an expression")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(" ".join(text.translate(_TYPOGRAPHY).split()), mode="eval")
    except (SyntaxError, ValueError) as error:
        raise InputError(
            f"cannot read the expression {shown(text)}: {getattr(error, 'msg', error)}; "
            "its numbers are SI with no units, and each product needs its *"
        ) from None
    except (RecursionError, MemoryError):
        raise InputError("the expression is nested more deeply than can be read") from None
    try:
        return _translate(tree.body, 0)
    except RecursionError:
        raise InputError("the expression is nested more deeply than can be read") from None
