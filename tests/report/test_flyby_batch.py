"""Orbits from arrays, and the table of their passes."""

import numpy as np
import pytest
from astropy import units as u
from astropy.table import QTable
from astropy.time import Time
from host import Planes, bodies
from reference import SPEED
from scenes import EPOCH, MASS_PER_AREA, arrival, conic, craft, entry

import hypdrag_poliastro as hd

AIR = hd.TabulatedAtmosphere.standard("Mars")


def test_arrays_in_approach_give_the_orbits_that_single_values_do():
    v_inf = [[[3, 0, 0]], [[0, 4, 1]]] * SPEED
    altitudes, epochs = [80, 90, 100] * u.km, EPOCH + [0, 1, 2] * u.day
    aim = {"inclination": 60 * u.deg, "plane": Planes.EARTH_ECLIPTIC}
    orbits = hd.approach(bodies.Mars, v_inf, periapsis_altitude=altitudes, epoch=epochs, **aim)
    assert (len(orbits), len(orbits[1:3]), len(list(orbits))) == (6, 2, 6)
    for orbit, (i, j) in zip(orbits, np.ndindex(2, 3), strict=True):
        own = {"periapsis_altitude": altitudes[j], "epoch": epochs[j]}
        single = hd.approach(bodies.Mars, v_inf[i, 0], **own, **aim)
        assert u.allclose(orbit.r, single.r, 1e-12)
        assert (orbit.plane, abs(orbit.epoch - single.epoch) < 1 * u.us) == (single.plane, True)
    table = hd.flyby_batch(orbits, hd.HypDragPropagator())
    assert u.allclose(table["periapsis_altitude"], np.tile(altitudes, 2), atol=1 * u.mm)
    assert u.allclose(table["inclination"], 60 * u.deg, 1e-8)


def test_arrays_in_a_local_state_give_the_orbits_that_single_values_do():
    angles, epochs = [-8, -12] * u.deg, EPOCH + [[0], [5]] * u.h
    place = 125 * u.km, 20 * u.deg, 30 * u.deg, 6 * SPEED
    orbits = hd.LocalState(*place, angles, 70 * u.deg, epoch=epochs).to_orbit(bodies.Earth)
    for orbit, (i, j) in zip(orbits, np.ndindex(2, 2), strict=True):
        single = hd.LocalState(*place, angles[j], 70 * u.deg, epoch=epochs[i, 0])
        assert u.allclose(orbit.v, single.to_orbit(bodies.Earth).v, 1e-13)
    assert (
        list(hd.flyby_batch(orbits, craft("Earth"))["entry_flight_path_angle"].value)
        == [-8, -12] * 2
    )


@pytest.mark.parametrize("scale", ["tdb", "tt"])
def test_an_epoch_that_varied_is_a_column(scale):
    epochs = Time("2021-01-01", scale=scale) + [0, 5.5] * u.h
    place = 125 * u.km, 20 * u.deg, 30 * u.deg, 6 * SPEED, -12 * u.deg, 70 * u.deg
    for name, orbits in [
        ("aimed_epoch", arrival("Mars", 110, epoch=epochs)),
        ("entry_epoch", hd.LocalState(*place, epoch=epochs).to_orbit(bodies.Mars)),
    ]:
        column = hd.flyby_batch(orbits[::-1], craft("Mars"))[name]
        assert abs(column - epochs[::-1].tdb).max() < 1 * u.us
    one_date = arrival("Mars", np.array([100, 110]))
    assert "aimed_epoch" not in hd.flyby_batch(one_date, craft("Mars")).colnames


@pytest.mark.parametrize(
    "options",
    [{}, {"lift_to_drag": 0.2, "bank": 40 * u.deg}, {"third_bodies": [bodies.Sun]}],
    ids=["plain", "lift", "real gravity"],
)
def test_each_row_is_the_flat_table_of_its_report(options):
    method = craft("Mars", nose_radius=1 * u.m, **options)
    orbits = [arrival("Mars", x, epoch=EPOCH + x * u.day) for x in (-40, 45, 70, 130, 900)]
    orbits += [conic("Mars", 100, 0.5, -2)]
    table = hd.flyby_batch(orbits, method, landing=True)
    assert not table["status"][1:].any()
    for orbit, row in zip(orbits, table, strict=True):
        report = hd.flyby(orbit, method).to_table(flat=True)[0]
        assert row["outcome"] == report["outcome"]
        for name in set(table.colnames) - {"outcome", "status"}:
            if name not in report.colnames:
                lacks = row[name].mask if isinstance(row[name], Time) else np.isnan(row[name])
                assert lacks, name
            elif isinstance(row[name], Time):
                assert abs(row[name] - report[name]) < 0.02 * u.s, name
            else:
                assert row[name].unit == report[name].unit
                assert row[name].value == pytest.approx(report[name].value, 1e-3, 1e-5), name
        assert set(report.colnames) <= set(table.colnames)


@pytest.mark.parametrize("name", ["Earth", "Venus", "Titan", "Jupiter", "Neptune"])
@pytest.mark.parametrize("noise", [0, 0.01])
def test_loads_are_within_a_thousandth_of_the_reports(name, noise):
    rng, air = np.random.default_rng(1), hd.TabulatedAtmosphere.standard(name)
    top = {"Earth": 130, "Venus": 140}.get(name, 700)
    if noise:
        km = np.linspace(0, 1.7 * top, 1500) * u.km
        rough = 1 + noise * rng.normal(size=1500) * (np.arange(1500) < 1400)
        air = hd.TabulatedAtmosphere(km, air.density(km) * rough)
    method = hd.HypDragPropagator(air, 80 * MASS_PER_AREA, nose_radius=1 * u.m, rtol=1e-4)
    orbits = arrival(name, rng.uniform(0.2, 1, 8) * top, 5)
    for orbit, row in zip(orbits, hd.flyby_batch(orbits, method), strict=True):
        report = hd.flyby(orbit, method)
        for load in (x for x in row.colnames if x.startswith("peak") or x.endswith("load")):
            assert u.isclose(row[load], getattr(report, load), 1e-3), load


def test_values_by_row_are_those_of_a_propagator_for_each():
    orbit = entry("Mars", 125, 5.7, -10)
    thin = hd.TabulatedAtmosphere(AIR.altitudes, 0.7 * AIR.densities)
    given = {
        "ballistic": [x * MASS_PER_AREA for x in (50, 80, 120)],
        "lift_to_drag": [0.1, 0.2, 0.3],
        "bank": [0, 90, -45] * u.deg,
    }
    airs, scales = [thin, AIR, thin], [1, 1.3, 0.5]
    method = craft("Mars", nose_radius=1 * u.m)
    table = hd.flyby_batch(orbit, method, density_scale=scales, atmospheres=airs, **given)
    assert list(table["atmosphere"]) == [0, 1, 0]
    assert u.allclose(table["bank"], given["bank"])
    for index, row in enumerate(table):
        air = hd.TabulatedAtmosphere(AIR.altitudes, scales[index] * airs[index].densities)
        own = {name: values[index] for name, values in given.items()}
        report = hd.flyby(orbit, hd.HypDragPropagator(air, nose_radius=1 * u.m, **own))
        for name in "drag_delta_v", "inclination", "peak_density", "stagnation_heat_load":
            assert u.isclose(row[name], getattr(report, name), 1e-3), name


def test_a_row_that_fails_leaves_the_rest(tmp_path):
    scales = np.ma.array([1, -1, 1, 1], mask=[0, 0, 1, 0])
    with pytest.warns(hd.AccuracyWarning, match="2 of 4 rows failed: 2 BAD_INPUT"):
        table = hd.flyby_batch(arrival("Mars", 90), craft("Mars"), density_scale=scales)
    assert list(table["outcome"]) == ["escape", "failed", "failed", "escape"]
    for name in "drag_delta_v", "peak_deceleration", "periapsis_altitude", "turn_angle":
        assert list(np.isnan(table[name])) == [False, True, True, False]
    table.write(tmp_path / "trade.ecsv")
    again = QTable.read(tmp_path / "trade.ecsv")
    assert again.colnames == table.colnames
    assert list(again["periapsis_epoch"].mask) == [False, True, True, False]


def test_a_column_of_epochs_that_no_row_has_is_saved_too(tmp_path):
    table = hd.flyby_batch(arrival("Mars", np.array([-50, 80, 90])), craft("Mars"))
    table[1:].write(tmp_path / "escapes.ecsv")
    again = QTable.read(tmp_path / "escapes.ecsv")
    assert again["impact_epoch"].mask.all()
    assert abs(again["periapsis_epoch"] - table["periapsis_epoch"][1:]).max() < 1 * u.us


def test_the_table_does_not_depend_on_the_threads():
    orbits = arrival("Mars", np.linspace(20, 150, 100))
    one, three = (hd.flyby_batch(orbits, craft("Mars"), workers=n) for n in (1, 3))
    for name in "drag_delta_v", "peak_heat_flux", "apoapsis_altitude", "periapsis_latitude":
        assert np.array_equal(one[name], three[name], equal_nan=True)


def test_a_long_run_shows_its_progress(capsys):
    hd.flyby_batch(arrival("Mars", np.linspace(80, 90, 40)), craft("Mars"), progress=True)
    assert "100% of 40 rows" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        (
            {"bank": [1, 2] * u.deg, "lift_to_drag": 0.1},
            ValueError,
            r"\(2,\). Pass one value, or 3",
        ),
        ({"atmospheres": [AIR, AIR]}, ValueError, r"atmospheres has shape \(2,\)"),
        ({"lift_to_drag": -1}, ValueError, "lift_to_drag = -1 would spoil every row"),
        ({"bank": 5 * u.deg}, ValueError, "nothing without lift"),
        ({"ballistic": [1, 2, 3]}, TypeError, "has no unit"),
        ({"orbits": []}, ValueError, "orbits is empty"),
        ({"orbits": [5]}, TypeError, "orbit is a int"),
        (
            {"orbits": hd.LocalState.from_orbit(conic("Mars", 99, 0.1, 0))},
            TypeError,
            "its to_orbit",
        ),
    ],
)
def test_bad_input_is_refused(options, error, message):
    given = {"orbits": arrival("Mars", np.array([80, 90, 100])), "method": craft("Mars")}
    with pytest.raises(error, match=message):
        hd.flyby_batch(**given | options)


def test_orbits_and_arrays_that_do_not_go_together_are_refused():
    with pytest.raises(ValueError, match=r"orbits\[1\] is about Venus"):
        hd.flyby_batch([arrival("Mars", 90), arrival("Venus", 130)], craft("Mars"))
    with pytest.raises(
        ValueError, match=r"altitude has shape \(2,\) and inclination has shape \(3"
    ):
        arrival("Mars", np.array([80, 90]), inclination=[50, 60, 70] * u.deg)


def with_thin_layer(air, altitude, depth):
    edges = altitude + depth * np.array([-0.5, 0, 0.5])
    km = np.union1d(air.altitudes.to_value(u.km), edges)
    dip = 0.5 ** np.interp(km, edges, [0, 1, 0])
    return hd.TabulatedAtmosphere(km * u.km, air.density(km * u.km) * dip)


@pytest.mark.parametrize("depth", [0.2, 1.2])
def test_a_thin_layer_is_not_missed_between_samples(depth):
    air = with_thin_layer(AIR, 45, depth)
    method = hd.HypDragPropagator(air, 9000 * MASS_PER_AREA, nose_radius=1 * u.m)
    orbits = [entry("Mars", 400, 6.2, angle) for angle in range(-70, -25, 3)]
    table = hd.flyby_batch(orbits, method)
    for name in "heat_load", "stagnation_heat_load":
        true = u.Quantity([getattr(hd.flyby(orbit, method), name) for orbit in orbits])
        assert u.allclose(table[name], true, rtol=1e-3)


def test_the_higher_of_two_near_crests_is_the_peak():
    orbit = entry("Neptune", 875, 27.89, -21.08, latitude=10)
    method = craft("Neptune")
    ballistic = np.linspace(17, 19.5, 40) * MASS_PER_AREA
    table = hd.flyby_batch(orbit, method, ballistic=ballistic)
    true = [hd.flyby(orbit, craft("Neptune", x)).peak_heat_flux for x in ballistic.value]
    assert u.allclose(table["peak_heat_flux"], u.Quantity(true), rtol=1e-3)
