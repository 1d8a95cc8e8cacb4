"""Small cases for the solver's tests, in SI with kelvin."""

from finheat.case import from_dict


def kelvin(value):
    return f"{value!r} K"


def held(temperature, **more):
    return {"temperature": kelvin(temperature), **more}


def cooled(h, ambient=300.0, **more):
    return {"h": h, "ambient": kelvin(ambient), **more}


def law(expression):
    return {"expression": expression}


ADIABATIC = {"adiabatic": True}
PLATE = {"shape": "straight", "length": 0.04, "thickness": 0.004}


def fin(geometry=None, conductivity=50.0, material=None, tables=None, **boundaries):
    """A fin with its base at 400 K, in air at 300 K with h = 100, unless told otherwise."""
    return from_dict(
        {
            "geometry": geometry or PLATE,
            "material": {"conductivity": conductivity, **(material or {})},
            "boundary": {"base": held(400.0), "surface": cooled(100.0), **boundaries},
            **(tables or {}),
        }
    )


def box(region, *spans):
    return {"region": region, **dict(zip("xyz", spans, strict=False))}


def blocks(boxes, unit="m", axisymmetric=False, **tables):
    geometry = {"shape": "blocks", "unit": unit, "block": boxes, "axisymmetric": axisymmetric}
    return from_dict({"geometry": geometry, **tables})


def layered(shape, layers, inner_radius=None, **tables):
    geometry = {
        "shape": shape,
        "layer": [{"region": name, "thickness": size} for name, size in layers.items()],
    }
    return from_dict(
        {"geometry": geometry | ({"inner_radius": inner_radius} if inner_radius else {}), **tables}
    )
