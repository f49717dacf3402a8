"""The complete theory, against integration of the force."""

import pickle

import numpy as np
import pytest
from astropy import units as u
from host import host_state
from reference import World, real, relative_error, sizes, still

import hypdrag_poliastro as hd

MILLIONTH = 1e-6  # of the effect of drag


def error(world, start, tof, **options):
    return world.share_of_drag(start, tof, world.propagate(start, tof, **options))


def a_pass(loss, ecc=2.0):
    world = real("Earth").with_air(110, 7, loss, ecc)
    return world, world.approach(110, ecc, 2000)


@pytest.mark.parametrize("loss", [1e-5, 1e-3, 0.03, 0.3])
def test_losses_from_decimetres_to_kilometres_a_second(loss):
    world, start = a_pass(loss, 3.0)
    assert error(world, start, 6000) < MILLIONTH


def test_a_loss_of_a_millimetre_a_second():
    world, start = a_pass(1e-7)
    true = world.integrate(start, 6000, max_step=10).y[:, -1]
    assert sizes(true - world.fly(start, 6000, drag=False))[1] < 3e-6
    assert relative_error(world.propagate(start, 6000), true) < 1e-13


@pytest.mark.parametrize("ecc", [0.9, 1.0, 1.001, 30])
@pytest.mark.parametrize("inc", [0, np.pi / 2, np.pi])
def test_no_eccentricity_or_inclination_is_special(ecc, inc):
    world = real("Mars").with_air(90, 8, 3e-3, ecc)
    assert error(world, world.approach(90, ecc, 1500, (0.2, inc, np.pi / 2)), 4000) < MILLIONTH


@pytest.mark.parametrize(
    ("begin", "end"),
    [
        (-2000, -40),
        (-2000, 0),
        (-30, 25),
        (10, 3000),
        (60, 900),
        (900, -900),
        (20, -10),
        (0, -3000),
    ],
)
def test_arcs_that_start_or_end_in_the_air_in_both_directions(begin, end):
    world = real("Earth").with_air(110, 7, 0.02, 2)
    assert error(world, world.approach(110, 2, -begin), end - begin) < MILLIONTH


@pytest.mark.parametrize("angles", [(0, 0, 0), (0, np.pi, 0), (1, 1.5, 0.8), (2, 2, -1.4)])
@pytest.mark.parametrize("name", ["Jupiter", "Saturn", "Uranus"])
def test_oblate_turning_air_about_a_tilted_pole(name, angles):
    world = real(name).with_air(600, 45, 1e-3, 1.1)
    assert error(world, world.approach(900, 1.1, 5000, angles), 12000) < MILLIONTH


def rough_table():
    """The scale height jumps about from row to row, and one layer is inverted."""
    rng = np.random.default_rng(4)
    heights = 60 + np.cumsum(rng.uniform(2, 14, 30))
    slopes = -1 / (rng.uniform(4, 12, 30) + (heights - 60) / 10)
    slopes[9] = 0.02
    return np.column_stack(
        [heights, 1e-4 * np.exp(np.cumsum(slopes * np.diff(heights, prepend=60)))]
    )


@pytest.mark.filterwarnings("ignore:The drag that matters comes from beyond")
@pytest.mark.parametrize(
    ("altitude", "ballistic"), [(55, 0.002), (90, 0.02), (130, 0.5), (330, 500)]
)
def test_a_table_below_within_and_above_its_rows(altitude, ballistic):
    world = World(real("Earth").body, rough_table(), ballistic)
    assert error(world, world.approach(altitude, 3, 1500), 4000) < MILLIONTH


@pytest.mark.parametrize("name", ["Earth", "Mars"])
def test_capture_and_the_passes_that_follow(name):
    world = real(name).with_air(110, 8, 0.04, 1.03)
    start = world.approach(110, 1.03, 3000)
    tof = 1.9e5 if name == "Mars" else 1.75e5
    climbs = world.integrate(start, tof, events=lambda t, y: y[:3] @ y[3:], rtol=1e-9).t_events[0]
    assert len(climbs) >= 5  # three periapses
    assert error(world, start, tof) < 10 * MILLIONTH


@pytest.mark.parametrize("name", ["Earth", "Mars"])
@pytest.mark.parametrize("anomaly", [1.5, 3.0])
def test_a_flight_that_starts_on_its_way_up_meets_the_next_pass(name, anomaly):
    world = real(name).with_air(300, 20, 1e-3, 0.3)
    lowest = world.lowest_state(300, 0.3)
    turn = 2 * np.pi * np.sqrt((np.linalg.norm(lowest[:3]) / 0.7) ** 3 / world.mu)
    start = world.integrate(lowest, anomaly / (2 * np.pi) * turn).y[:, -1]
    assert error(world, start, (1.1 - anomaly / (2 * np.pi)) * turn) < MILLIONTH


def test_a_few_turns_wholly_in_the_air():
    world = real("Earth").with_air(250, 40, 1e-5, 1)
    assert error(world, world.lowest_state(250, 0.001), 2e4) < MILLIONTH


@pytest.mark.parametrize("loss", [1e-3, 0.1])
def test_a_tighter_rtol_gives_a_smaller_error(loss):
    world, start = a_pass(loss)
    tolerances = 1e-3, 1e-5, 1e-7, 1e-9
    errors = [error(world, start, 6000, rtol=rtol) for rtol in tolerances]
    assert errors == sorted(errors, reverse=True)
    assert (np.divide(errors, tolerances) < 10).all()


@pytest.mark.parametrize("split", [500, 1960, 2000, 2035, 4000])
def test_two_steps_equal_one(split):
    world, start = a_pass(0.02)
    whole, free = world.propagate(start, 6000), world.fly(start, 6000, drag=False)
    halves = world.propagate(world.propagate(start, split), 6000 - split)
    assert (sizes(halves - whole) < MILLIONTH * sizes(whole - free)).all()


def test_flying_back_undoes_the_drag():
    world, start = a_pass(0.05)
    end = world.propagate(start, 6000)
    free = world.fly(end, -6000, drag=False)
    assert (sizes(world.propagate(end, -6000) - start) < MILLIONTH * sizes(free - start)).all()


@pytest.mark.parametrize("table", [False, True])
def test_an_ephemeris_matches_integration_at_every_epoch(table):
    world = World(real("Earth").body, rough_table()) if table else a_pass(0.02)[0]
    start = world.approach(90 if table else 110, 2, 20)
    times = np.random.default_rng(5).permutation(
        np.r_[np.linspace(-300, 300, 241), -4e3, 4e3, 5, 5]
    )
    r, v = world.method().propagate_many(host_state(world.orbit(start)), times * u.s)
    for end in -4e3, 4e3:
        side = times * end >= 0
        true = world.integrate(start, end, dense_output=True).sol(times[side]).T
        effect = sizes(world.fly(start, end) - world.fly(start, end, drag=False))
        assert np.abs(r.value[side] - true[:, :3]).max() < MILLIONTH * effect[0]
        assert np.abs(v.value[side] - true[:, 3:]).max() < MILLIONTH * effect[1]


def test_an_ephemeris_of_hundreds_of_passes_ends_where_a_single_step_does():
    world = World(real("Earth").body, rough_table(), 1e-3)
    start, tof = world.lowest_state(150, 0.5), 3e6
    r, _ = world.method().propagate_many(host_state(world.orbit(start)), [10, tof] * u.s)
    end, free = world.propagate(start, tof), World(world.body).propagate(start, tof)
    assert np.linalg.norm(r[1].value - end[:3]) < MILLIONTH * sizes(end - free)[0]


@pytest.mark.parametrize("periapsis", [-20, -1000, -3390])
def test_an_entry_gives_the_time_and_the_state_at_the_surface(periapsis):
    world = World(real("Mars").body, [(0, 0.015), (100, 2e-7)], 0.004)
    q, distance, speed = world.radius + periapsis, 2e4, 4.0
    across = q * np.sqrt(speed**2 + 2 * world.mu * (1 / q - 1 / distance)) / distance
    start = np.array([distance, 0, 0, -np.sqrt(speed**2 - across**2), 0.6 * across, 0.8 * across])

    def surface(_, state):
        return world.altitude(state[:3])

    surface.terminal = True
    true = world.integrate(start, 1e5, events=surface, rtol=1e-12, max_step=20)
    with pytest.raises(hd.ImpactError, match="meets the surface") as caught:
        world.propagate(start, 1e5)
    impact = pickle.loads(pickle.dumps(caught.value))
    assert impact.tof.to_value(u.s) == pytest.approx(true.t[-1], abs=1e-3)
    assert relative_error(np.append(impact.r.value, impact.v.value), true.y[:, -1]) < 1e-6


def test_a_craft_that_drag_has_stopped_is_an_impact():
    world = World(real("Venus").body, [(0, 65.0), (100, 1e-4)])
    start = world.approach(60, 1.5, 1000)
    with pytest.raises(hd.ImpactError, match="Drag has stopped") as caught:
        world.propagate(start, 1e9)
    impact = caught.value
    assert np.linalg.norm(impact.v.value) < 0.08
    assert (
        relative_error(
            np.append(impact.r.value, impact.v.value), world.fly(start, impact.tof.value)
        )
        < 1e-6
    )


def test_an_ephemeris_past_an_impact_raises():
    world, _ = a_pass(0.02)
    state = host_state(world.orbit(world.approach(-100, 2, 1000)))
    with pytest.raises(hd.ImpactError):
        world.method().propagate_many(state, [0, 100, 5000] * u.s)


@pytest.mark.parametrize(
    ("ecc", "reason", "status"),
    [
        (0.0, "never leaves the air.*CowellPropagator", hd.Status.NEVER_LEAVES_AIR),
        (0.7, "1000 passes.*shorter steps", hd.Status.TOO_MANY_PASSES),
    ],
)
def test_endless_flights_in_the_air_are_refused(ecc, reason, status):
    world = still("Earth").with_air(400, 50, 1e-8, 1)
    with pytest.raises(hd.PropagationError, match=reason) as caught:
        world.propagate(world.lowest_state(400, ecc), 1e12)
    assert pickle.loads(pickle.dumps(caught.value)).status == status


def test_a_past_with_infinite_speed_is_refused():
    world, _ = a_pass(30.0)
    with pytest.raises(hd.PropagationError, match="grows without bound"):
        world.propagate(world.lowest_state(110, 2), -1000)


@pytest.mark.parametrize("tof", [300, -300])
def test_a_craft_may_start_at_rest(tof):
    world, _ = a_pass(0.02)
    start = np.array([9000.0, 0, 2000, 0, 0, 0])
    assert relative_error(world.propagate(start, tof), world.fly(start, tof)) < 1e-11
