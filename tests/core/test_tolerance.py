"""`rtol` holds on random passes, however long the arcs that it lets the kernel take.

The truth is the same flight at 1e-12, row by row, which test_complete.py checks by integration.
"""

import numpy as np
import pytest
from astropy import units as u
from numpy.linalg import norm
from reference import AREA_PER_MASS, DENSITY, SPEED, World, real, sizes, still

import hypdrag_poliastro as hd

pytestmark = pytest.mark.filterwarnings("ignore:The drag that matters comes from beyond")

ROWS = 150
PASSES = {"Earth": (110, 7), "Mars": (70, 8), "Titan": (600, 60), "Jupiter": (400, 30)}  # km


def air_of(kind, name, rng):
    altitude, height = PASSES[name]
    if kind == "exponential":
        return hd.ExponentialAtmosphere(1e-8 * DENSITY, altitude * u.km, height * u.km)
    standard = hd.TabulatedAtmosphere.standard(name)
    if kind == "standard":
        return standard
    km = np.linspace(0, altitude + 20 * height, 1500) * u.km
    noise = 0.02 * rng.standard_normal(1500) * (km < km[-30])
    return hd.TabulatedAtmosphere(km, standard.density(km) * (1 + noise))


def passes(name, air, rng):
    """Losing 1e-6 to 0.2 of the speed. Some are partial, some backward and some closed."""
    world, (altitude, height) = real(name), PASSES[name]
    altitudes, ecc = altitude + height * rng.uniform(-2, 2, ROWS), 10 ** rng.uniform(-0.2, 1, ROWS)
    lowest = np.array(list(map(world.lowest_state, altitudes, ecc, rng.uniform(0, 7, (ROWS, 3)))))
    length = np.sqrt(2 * np.pi * height * world.radius * (1 + ecc) / ecc)
    loss, duration = 10 ** rng.uniform(-6, -0.7, ROWS), length / norm(lowest[:, 3:], axis=1)
    ballistic = loss / (500 * air.density(altitudes * u.km).value * length) * AREA_PER_MASS
    partial, sense = rng.random(ROWS) < 0.3, np.where(rng.random(ROWS) < 0.2, -1, 1)
    before = np.where(partial, rng.uniform(-1, 4, ROWS), 30) * duration * sense * u.s
    more = np.where(partial, rng.uniform(0.1, 4, ROWS), 20) * duration * sense * u.s
    start = world.method().propagate_batch(lowest[:, :3] * u.km, lowest[:, 3:] * SPEED, -before)
    return (start.r, start.v, before + more), ballistic


@pytest.mark.parametrize("lift", [0, 0.4])
@pytest.mark.parametrize(
    ("kind", "bound"), [("exponential", 1e-6), ("standard", 1e-5), ("noisy", 1e-5)]
)
@pytest.mark.parametrize("name", PASSES)
def test_random_passes(name, kind, bound, lift):
    rng, body = np.random.default_rng(3), hd.CentralBody.of(name)
    air = air_of(kind, name, rng)
    rows, ballistic = passes(name, air, rng)
    options = {"body": body, "lift_to_drag": lift, "bank": 150 * lift * u.deg}
    found, true = (
        hd.HypDragPropagator(air, ballistic[0], rtol=rtol, **options).propagate_batch(
            *rows, ballistic=ballistic
        )
        for rtol in (1e-7, 1e-12)
    )
    free = hd.HypDragPropagator(body=body).propagate_batch(*rows)
    assert list(found.status) == list(true.status)
    compared = (true.status == hd.Status.OK) & (free.status == hd.Status.OK)
    assert compared.sum() > ROWS / 2
    for x, right, undragged in (found.r, true.r, free.r), (found.v, true.v, free.v):
        allowed = bound * norm(undragged - right, axis=1) + 1e-12 * norm(right, axis=1)
        assert (norm(x - right, axis=1) < allowed)[compared].all()


def aerocaptures(rng):
    """Mars's standard air, a propagator without it, and states 400 s before their lowest."""
    air = hd.TabulatedAtmosphere.standard("Mars")
    world = World(real("Mars").body, np.column_stack([air.altitudes.value, air.densities.value]))
    aims = rng.uniform(47, 60, ROWS), rng.uniform(1.5, 2.3, ROWS), rng.uniform(0, 7, (ROWS, 3))
    lowest = np.array(list(map(world.lowest_state, *aims)))
    free = hd.HypDragPropagator(body=hd.CentralBody.of("Mars"))
    start = free.propagate_batch(lowest[:, :3] * u.km, lowest[:, 3:] * SPEED, -400 * u.s)
    return air, free, start


@pytest.mark.parametrize("lift", [0, 0.24])
@pytest.mark.parametrize(("begin", "duration"), [(0, 1900), (340, 1500), (400, 1500), (380, 2)])
def test_a_loose_tolerance_holds_on_aerocaptures_and_on_parts_of_them(begin, duration, lift):
    air, free, start = aerocaptures(np.random.default_rng(8))
    options = {"body": hd.CentralBody.of("Mars"), "lift_to_drag": lift, "bank": 300 * lift * u.deg}
    loose, tight = (
        hd.HypDragPropagator(air, 0.01 * AREA_PER_MASS, rtol=rtol, **options)
        for rtol in (1e-4, 1e-12)
    )
    start = tight.propagate_batch(start.r, start.v, begin * u.s)
    found, true, undragged = (
        method.propagate_batch(start.r, start.v, duration * u.s) for method in (loose, tight, free)
    )
    assert (found.status == hd.Status.OK).all()
    assert (norm(found.r - true.r, axis=1) < 1e-4 * norm(undragged.r - true.r, axis=1)).all()
    assert (norm(found.v - true.v, axis=1) < 1e-4 * norm(undragged.v - true.v, axis=1)).all()

    alone = loose.propagate_batch(start.r[37:38], start.v[37:38], duration * u.s)
    assert (alone.r[0] == found.r[37]).all()


@pytest.mark.parametrize("ballistic", [1e-4, 0.01])
def test_a_noisy_table_with_a_thin_dense_sheet_matches_integration(ballistic):
    """The sheet is far narrower than the nodes' spacing, and holds a tenth of the drag."""
    km = np.arange(30, 200, 0.25)
    noise = 1 + 0.02 * np.random.default_rng(1).standard_normal(len(km)) * (km < 180)
    density = 1e-4 * np.exp((50 - km) / 7.5) * noise * np.where(km == 70, 200, 1)
    world = World(real("Mars").body, np.column_stack([km, density]), ballistic)
    start = world.approach(55, 2, 350)
    true = world.integrate(start, 750, rtol=1e-12, max_step=0.1).y[:, -1]
    effect = sizes(true - world.fly(start, 750, drag=False))
    assert (sizes(world.propagate(start, 750) - true) < 1e-6 * effect).all()


def test_a_sheet_far_above_the_lowest_point_is_not_left_out_with_the_thin_air():
    km = np.arange(30.0, 260)
    density = 1e-4 * np.exp((50 - km) / 7.5)
    density[km == 180] = 3e-7
    world = World(real("Mars").body, np.column_stack([km, density]), 0.01)
    start = world.approach(55, 2, 350)
    true = world.integrate(start, 750, rtol=1e-10, max_step=0.2).y[:, -1]
    effect = sizes(true - world.fly(start, 750, drag=False))
    assert (sizes(world.propagate(start, 750, rtol=1e-4) - true) < 1e-4 * effect).all()


def test_row_by_row_the_air_at_the_foot_of_a_step_is_not_carried_up_it():
    km = np.array([0, 96, 100, 100.001, 104, 200])
    density = np.exp(-4 - np.array([0, 96, 96.001, 100, 100.001, 200]) / 8)
    world = World(still("Mars").body, np.column_stack([km, density]), 1.0)
    start = world.lowest_state(100 - 1e-6, 0.2)
    true = world.integrate(start, 30, rtol=1e-13, max_step=0.01).y[:, -1]
    effect = sizes(true - world.fly(start, 30, drag=False))
    assert sizes(world.propagate(start, 30, rtol=1e-10) - true)[1] < 1e-8 * effect[1]


@pytest.mark.parametrize("depth", [1e-6, 1e-8, 1e-11])
def test_steps_as_thin_as_rounding_are_crossed_at_the_tightest_tolerance(depth):
    treads = np.arange(0, 201.0, 4)
    km = np.sort(np.append(treads, treads[1:-1] - depth))
    density = 0.02 * np.exp(-(km // 4) / 2 - 1e-4 * km)
    world = World(real("Mars").body, np.column_stack([km, density]), 0.01)
    start = world.approach(78, 2, 200)
    true = world.integrate(start, 400, rtol=1e-12, max_step=0.1).y[:, -1]
    effect = sizes(true - world.fly(start, 400, drag=False))
    assert (sizes(world.propagate(start, 400, rtol=1e-12) - true) < 1e-6 * effect).all()


def test_level_starts_exactly_on_the_rows():
    rng = np.random.default_rng(4)
    world, km = still("Mars"), np.arange(201.0)
    density = 0.02 * np.exp(-km / 8 + 0.2 * rng.standard_normal(201) * (km < 180))
    air = hd.TabulatedAtmosphere(km * u.km, density * DENSITY)
    rows = rng.integers(40, 140, 1000)
    angles = rng.uniform(0, 7, (1000, 3))
    starts = np.array(list(map(world.lowest_state, km[rows], rng.uniform(0.1, 1.5, 1000), angles)))
    flights = starts[:, :3] * u.km, starts[:, 3:] * SPEED, 300 * u.s
    ballistic = 1e-8 / density[rows] * AREA_PER_MASS

    def ends(rtol, scale):
        method = hd.HypDragPropagator(air, ballistic[0], body=world.body, rtol=rtol)
        return method.propagate_batch(*flights, ballistic=ballistic, density_scale=scale).v

    true = ends(1e-12, 1)
    assert (norm(ends(1e-9, 1) - true, axis=1) < 1e-7 * norm(ends(1e-9, 0) - true, axis=1)).all()


def test_an_entry_far_longer_than_its_first_arc_is_still_an_impact():
    """Its first guess at the path leaps out of the air, where a projection finds no drag."""
    air = hd.TabulatedAtmosphere.standard("Mars")
    table = np.column_stack([air.altitudes.value, air.densities.value])
    world = World(real("Mars").body, table, 0.0628)
    start = np.array([-13691.4629, -7033.0326, -2723.0895, 0.2365343, -0.08859064, -0.9604678])
    with pytest.raises(hd.ImpactError) as caught:
        world.propagate(start, 14924)
    near = world.fly(start, 13000)
    true = world.integrate(near, caught.value.tof.value - 13000, rtol=1e-11, max_step=2).y[:3, -1]
    assert norm(caught.value.r.value - true) < 1e-3
