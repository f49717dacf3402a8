"""How near the loads of `flyby_batch` are to those of `flyby`: python benchmarks/loads.py"""

import warnings

import numpy as np
from astropy import units as u
from astropy.time import Time

import hypdrag_poliastro as hd

COUNT = 200  # passes for each body and table
ARRIVALS = {  # the range of the aimed altitude in km, and v∞ in km/s
    "Mars": (0, 110, 3),
    "Earth": (20, 130, 4),
    "Venus": (70, 140, 4),
    "Titan": (100, 900, 5),
    "Jupiter": (50, 600, 6),
    "Neptune": (50, 600, 12),
}
THIN_LAYERS = "five thin layers"
TABLES = {
    "standard": None,
    "2,000 rows, 1 % of noise": (2000, 0.01),
    "100 rows, 20 %": (100, 0.2),
    THIN_LAYERS: THIN_LAYERS,
}


def air_of(name, noise, rng):
    air = hd.TabulatedAtmosphere.standard(name)
    if noise is None:
        return air
    if noise == THIN_LAYERS:  # each 400 m deep, and twice as dense in its middle
        edges = np.sort(rng.uniform(*ARRIVALS[name][:2], 5))[:, None] + [0, 0.2, 0.4]
        km = np.union1d(air.altitudes.value, edges)
        bumps = sum(np.interp(km, layer, [0, 1, 0]) for layer in edges)
        return hd.TabulatedAtmosphere(km * u.km, air.density(km * u.km) * 2**bumps)
    rows, sigma = noise
    km = np.linspace(0, min(air.altitudes[-1].value, 3 * ARRIVALS[name][1]), rows) * u.km
    logs = sigma * rng.standard_normal(rows) * (np.arange(rows) < 0.9 * rows)
    return hd.TabulatedAtmosphere(km, air.density(km) * np.exp(logs))


def errors(name, noise):
    """The worst of each pass's peaks, and of its totals."""
    rng, (low, high, speed) = np.random.default_rng(0), ARRIVALS[name]
    air, epoch = air_of(name, noise, rng), Time("2031-01-01", scale="tdb")
    aim = {"periapsis_altitude": rng.uniform(low, high, COUNT) * u.km, "epoch": epoch}
    orbits = hd.approach(name, [speed, 0, 0] * u.km / u.s, inclination=70 * u.deg, **aim)
    craft = {
        "ballistic": 10 ** rng.uniform(1, 2.5, COUNT) * u.kg / u.m**2,
        "lift_to_drag": rng.uniform(0, 0.5, COUNT),
        "bank": rng.uniform(0, 120, COUNT) * u.deg,
    }
    for index, orbit in enumerate(orbits):
        own = {key: values[index] for key, values in craft.items()}
        method = hd.HypDragPropagator(air, nose_radius=1 * u.m, **own)
        if not index:
            table = hd.flyby_batch(orbits, method, **craft)
        report = hd.flyby(orbit, method)
        yield [
            max(abs(float(table[x][index] / getattr(report, x)) - 1) for x in names)
            for names in ([x for x in table.colnames if word in x] for word in ("peak", "load"))
        ]


if __name__ == "__main__":
    warnings.simplefilter("ignore", hd.AccuracyWarning)  # of the thin air above a noisy table
    print("| table | worst peak | worst heat load |\n|---|---|---|")
    for table, noise in TABLES.items():
        peak, load = np.max([row for name in ARRIVALS for row in errors(name, noise)], axis=0)
        print(f"| {table} | {peak:.1e} | {load:.1e} |", flush=True)
