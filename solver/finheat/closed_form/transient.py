"""The lumped exponential, and the series of a slab, cylinder or sphere that starts at one temperature."""

from collections.abc import Callable
from typing import Any

import numpy as np

from finheat import exact
from finheat.arrays import Floats
from finheat.closed_form.answer import KELVIN_ROUNDING, ROUNDING, exact_result
from finheat.closed_form.constants import check_no_source, no_closed_form, number, supply_key
from finheat.closed_form.layered import Stack
from finheat.closed_form.sampling import lattice_field, stations
from finheat.geometry.domain import Domain
from finheat.result import BoundaryResult, RegionResult, Result

_SAMPLES = 101


class Lump:
    """C dT/dt = P - G (T - datum), with G = Σ h A and P all that enters when T is the datum."""

    def __init__(self, stack: Stack) -> None:
        self.stack, self.time = stack, stack.case.time
        sinks = [film.sink for film in stack.films.values() if film.h]
        self.datum = number(self.time.initial) if self.time else sinks[0]
        self.conductance = sum(film.h * stack.areas[name] for name, film in stack.films.items())
        self.power = stack.generated + sum(
            float(self.heat(name, np.array(self.datum))) for name in stack.films
        )

    def temperature(self, t: Floats, r: float | None = None) -> Floats:
        if not self.time:
            return np.full(np.shape(t), self.datum + self.power / self.conductance)
        stack = self.stack
        capacity = sum(float(stack.solids[name].capacity({})) * v for name, v in stack.volumes.items())
        if not self.conductance:
            return self.datum + self.power * t / capacity
        return self.datum - self.power / self.conductance * np.expm1(-self.conductance * t / capacity)

    def heat(self, name: str, temperature: Floats) -> Floats:
        film = self.stack.films[name]
        return self.stack.areas[name] * (film.h * (film.sink - temperature) + film.flux)


class Quench:
    """One solid at one temperature, whose open faces all meet the same fluid from t = 0."""

    def __init__(self, stack: Stack, series: Callable[..., Any] = exact.transient_series) -> None:
        case, solid = stack.case, stack.solids[stack.names[0]]
        assert case.time is not None
        if len(stack.volumes) > 1:
            raise no_closed_form("a transient in several regions", "geometry.layer")
        if stack.radii[0]:
            raise no_closed_form("a transient in a hollow body", "geometry.inner_radius")
        check_no_source(solid, "a transient")
        for name in (name for name, film in stack.films.items() if film.flux):
            raise no_closed_form("a transient under a flux alone", supply_key(case, name))
        self.open = [name for name, film in stack.films.items() if film.h] or ["outer"]
        if len({stack.films[name] for name in self.open}) > 1:
            raise no_closed_form("a transient between two different conditions", "boundary.inner")
        self.stack, self.series, self.film = stack, series, stack.films[self.open[0]]
        self.shape, self.initial = case.geometry.shape, number(case.time.initial)
        self.radius = float(stack.radii[-1]) / len(self.open)
        self.centre = abs(float(stack.faces[self.open[0]]) - self.radius)
        self.k = float(solid.conductivity({}))
        self.biot = self.film.h * self.radius / self.k
        self.rate = self.k / float(solid.capacity({})) / self.radius**2  # Fo per second

    def temperature(self, t: Floats, r: Floats | float | None = None) -> Floats:
        """At the position r, or in the mean."""
        position = None if r is None else np.minimum(abs(r - self.centre) / self.radius, 1)
        share = self.series(shape=self.shape, biot=self.biot, fourier=self.rate * t, position=position)
        return np.asarray(self.initial + (self.film.sink - self.initial) * (1 - share))

    def heat(self, name: str, t: Floats) -> Floats:
        """What enters through a face. At a held one it is (2 k ΔT / R) Σ exp(-λ² Fo) per area."""
        if name not in self.open:
            return np.zeros_like(t)
        fourier, step = self.rate * t, (self.film.sink - self.initial) * self.stack.areas[name]
        if not self.film.held:
            share = self.series(shape=self.shape, biot=self.biot, fourier=fourier, position=1.0)
            return np.asarray(self.film.h * step * share)
        if fourier[1] < 1e-11:
            raise no_closed_form("the heat through a held face this early", "time.end")
        roots = exact.eigenvalues(shape=self.shape, biot=np.inf, count=2 + int(2 / np.sqrt(fourier[1])))
        sums = [np.exp(-(roots**2) * each).sum() if each else np.nan for each in fourier]
        return 2 * self.k * step / self.radius * np.array(sums)


def lumped_result(domain: Domain) -> Result:
    stack = Stack(domain)
    lump, times = Lump(stack), _times(domain)
    heats = {name: lump.heat(name, lump.temperature(times)) for name in stack.faces}
    return _result(stack, lump, heats, [0.0])


def series_result(domain: Domain) -> Result:
    stack = Stack(domain)
    quench, times = Quench(stack), _times(domain)
    x = stations(0.0, stack.radii[-1], quench.radius * np.sqrt(quench.rate * times[-1]))
    temperature = quench.temperature(times[-1], x)
    return _result(
        stack,
        quench,
        {name: quench.heat(name, times) for name in stack.faces},
        [quench.centre, stack.faces[quench.open[0]]],
        profile={"x": x, "temperature": temperature},
        field=lattice_field([x], temperature, np.array(quench.k), tuple(stack.volumes)),
    )


def _times(domain: Domain) -> Floats:
    return np.linspace(0, domain.case.time.end, _SAMPLES) if domain.case.time else np.zeros(1)


def _result(
    stack: Stack, body: Lump | Quench, heats: dict[str, Floats], ends: list[float], **figures: Any
) -> Result:
    """`ends` are the positions among which are the hottest and the coldest."""
    times, transient = _times(stack.domain), stack.case.time
    extreme, mean = np.array([body.temperature(times, r) for r in ends]), body.temperature(times)
    faces = {name: body.temperature(times, r) for name, r in stack.faces.items()}
    probes = {name: body.temperature(times, r) for name, r in stack.probes.items()}
    peak, last = float(extreme[:, -1].max()), {name: float(heat[-1]) for name, heat in heats.items()}
    span = float(np.ptp([*extreme.ravel(), *(film.sink for film in stack.films.values() if film.h)]))
    doubt = 10 * ROUNDING * span + KELVIN_ROUNDING * peak
    if transient and transient.reach is not None:
        raise no_closed_form("the time to reach a temperature", "time.reach")
    if transient:
        figures["history"] = {
            "time": times,
            "max_temperature": extreme.max(axis=0),
            "min_temperature": extreme.min(axis=0),
            "temperature_error": np.full(len(times), doubt),
            **{f"probes/{name}": values for name, values in probes.items()},
            **{f"regions/{name}/mean_temperature": mean for name in stack.volumes},
            **{f"boundaries/{name}/heat_rate": values for name, values in heats.items()},
            **{f"boundaries/{name}/mean_temperature": values for name, values in faces.items()},
        }
    return exact_result(
        stack.domain,
        min(doubt / span, 1.0) if span else 0.0,
        headline="temperature_rise" if transient or stack.powered else "heat_rate",
        temperature_error=doubt,
        energy_balance=0.0,
        thermal_resistance=None if transient else stack.resistance(peak, last),
        max_temperature=peak,
        min_temperature=float(extreme[:, -1].min()),
        boundaries={
            name: BoundaryResult(last[name], float(values[-1]), stack.areas[name])
            for name, values in faces.items()
        },
        regions={name: RegionResult(float(mean[-1]), peak, volume) for name, volume in stack.volumes.items()},
        probes={name: float(values[-1]) for name, values in probes.items()},
        **figures,
    )
