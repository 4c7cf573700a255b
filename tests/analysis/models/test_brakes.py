"""Every closed form against sums over its own pressure law, and mu through torque and back."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import dblquad, simpson

from analysis.models.brakes import BRAKES, SelfLockingError, brake_from
from tests.designs import example

FORCE = 1000.0
mus = st.floats(0.03, 0.6)
shares = st.floats(0.1, 0.9)
theories = st.sampled_from(["uniform_wear", "uniform_pressure"])
CIRCULAR = {"pad": "circular", "outer_radius": "0.1 m", "pad_diameter": "0.04 m"}


def brake(kind, **keys):
    """Floats are lengths in m, or angles in rad."""
    units = {name: "rad" if "angle" in name else "m" for name, value in keys.items() if type(value) is float}
    return brake_from(
        {"type": kind, **keys, **{name: f"{keys[name]} {unit}" for name, unit in units.items()}}, ""
    )


def shipped(kind, **changes):
    return brake_from(example(kind, brake=changes)["brake"], "")


EVERY = {kind: shipped(kind, **({"width": "90 mm"} if kind == "band" else {})) for kind in BRAKES} | {
    "backstop": shipped("backstop", lever_ratio=None),  # one that holds does not show its mu
    "duplex": shipped("twin_shoe", arrangement="duplex"),
    "reversed": shipped("twin_shoe", arrangement="duplex_reversed"),
    "free_cone": shipped("cone", axial_friction=False),
    "opposed_band": shipped("lever_band", tight_arm="-40 mm"),
    "circular": brake("caliper", **CIRCULAR),
}


def details(model, mu):
    return {figure.name: figure.value for figure in model.details(mu, FORCE)}


@pytest.mark.parametrize("name", EVERY)
def test_mu_survives_the_trip_to_torque_and_back(name):
    model, chance = EVERY[name], np.random.default_rng(1)
    mu, force = chance.uniform(0.01, min(1.0, 0.99 * model.locking_mu), 200), chance.uniform(1, 1e5, 200)
    torque = model.torque(mu, force)
    assert model.mu(torque, force) == approx(mu, rel=1e-8)
    assert model.force(mu, torque) == approx(force)
    one = model.torque(float(mu[0]), float(force[0]))
    assert one == approx(torque[0])
    assert isinstance(model.mu(one, float(force[0])), float)
    if model.lining_area:
        assert model.force_at_pressure(mu, model.max_pressure(mu, force)) == approx(force)


@pytest.mark.parametrize("name", EVERY)
def test_mu_is_unknown_without_a_force(name):
    found = EVERY[name].mu(np.array([1.0, 1.0, 0.0, np.nan]), np.array([0.0, -5.0, 0.0, 100.0]))
    assert np.isnan(found).all()


@pytest.mark.parametrize("name", ["band", "cone", "reversed"])
def test_mu_is_unknown_for_a_torque_that_no_friction_gives(name):
    assert math.isnan(EVERY[name].mu(1e6, 1.0))


@pytest.mark.parametrize("name", [name for name, model in EVERY.items() if math.isfinite(model.locking_mu)])
def test_torque_runs_away_at_the_locking_limit_and_is_refused_beyond_it(name):
    model = EVERY[name]
    limit = model.locking_mu
    assert model.torque(limit * 0.99999, 1.0) > 1000 * model.torque(limit / 2, 1.0)
    assert model.locking_margin(limit / 2) == approx(1)
    for method in (model.torque, model.force, model.max_pressure, model.force_at_pressure):
        for mu in (limit, np.array([0.01, 1.1 * limit])):
            with pytest.raises(SelfLockingError, match="self-locking"):
                method(mu, 1.0)


def test_a_backstop_that_holds_balances_its_lever():
    model = shipped("backstop", lever_ratio=2)
    tight = model.force(0.35, 3000.0)
    slack = {figure.name: figure.value for figure in model.details(0.35, tight)}["slack_tension"]
    assert (tight, slack) == approx((2 * 3000 / model.drum_radius, 3000 / model.drum_radius))
    assert model.force(0.1, 3000.0) == approx(EVERY["backstop"].force(0.1, 3000.0))  # it slips


def test_sensitivity_follows_the_derivative():
    mu, leading = np.array([0.2, 0.4]), EVERY["duplex"]
    assert EVERY["plate"].sensitivity(mu) == approx(1)
    assert leading.sensitivity(mu) == approx(1 / (1 - mu / leading.locking_mu))
    wrap = mu * EVERY["band"].angle
    assert EVERY["band"].sensitivity(mu) == approx(wrap / np.expm1(wrap))


@given(mus, shares, theories, st.integers(1, 12))
def test_plate(mu, share, theory, faces):
    model = brake("plate", inner_radius=0.2 * share, outer_radius=0.2, theory=theory, faces=faces)
    r, p = (spread := model.distribution(mu, FORCE)).at, spread.pressures[""]
    assert np.ptp(p * r if theory == "uniform_wear" else p) == approx(0, abs=1e-6)
    assert simpson(p * math.tau * r, x=r) == approx(FORCE)
    assert faces * simpson(mu * p * math.tau * r * r, x=r) == approx(model.torque(mu, FORCE))
    assert p.max() == approx(model.max_pressure(mu, FORCE))


@given(mus, shares, theories, st.floats(0.1, 3.0))
def test_sector_pad(mu, share, theory, angle):
    model = brake(
        "caliper", pad="sector", inner_radius=0.2 * share, outer_radius=0.2, angle=angle, theory=theory
    )
    r, p = (spread := model.distribution(mu, FORCE)).at, spread.pressures[""]
    arc = np.linspace(-angle / 2, angle / 2, 201)
    assert simpson(p * angle * r, x=r) == approx(FORCE)
    assert 2 * simpson(mu * p * angle * r * r, x=r) == approx(model.torque(mu, FORCE))
    centre = simpson(p * r * r, x=r) * simpson(np.cos(arc), x=arc) / FORCE
    assert details(model, mu)["centre_of_pressure"] == approx(centre)


@given(shares, theories)
def test_circular_pad(share, theory):
    size, centre = 0.1 * share, 0.2 - 0.1 * share
    model = brake("caliper", pad="circular", outer_radius=0.2, pad_diameter=2 * size, theory=theory)
    peak = model.max_pressure(0.4, FORCE)

    def over_the_pad(weight):
        def element(rho, turn):
            x, y = centre + rho * math.cos(turn), rho * math.sin(turn)
            r = math.hypot(x, y)
            return peak * ((centre - size) / r if theory == "uniform_wear" else 1) * weight(x, r) * rho

        return dblquad(element, 0, math.tau, 0, size, epsrel=1e-7)[0]

    assert over_the_pad(lambda x, r: 1) == approx(FORCE)
    assert 2 * 0.4 * over_the_pad(lambda x, r: r) == approx(model.torque(0.4, FORCE))
    assert over_the_pad(lambda x, r: x) / FORCE == approx(details(model, 0.4)["centre_of_pressure"])


@given(mus, shares, theories, st.floats(0.1, 1.5), st.booleans(), st.floats(0.5, 6.0), st.booleans())
def test_cone(mu, share, theory, half_angle, axial_friction, angle, folded):
    keys = {"half_angle": half_angle, "axial_friction": axial_friction, "angle": angle, "theory": theory}
    keys |= {"fold_inner_radius": 0.2, "fold_outer_radius": 0.23} if folded else {}
    model = brake("cone", inner_radius=0.2 * share, outer_radius=0.2, **keys)
    spread, sine, cosine = model.distribution(mu, FORCE), math.sin(half_angle), math.cos(half_angle)
    faces = [(spread.at[np.isfinite(p)], p[np.isfinite(p)]) for p in spread.pressures.values()]
    normal = sum(simpson(p * angle * r / sine, x=r) for r, p in faces)
    law = np.concatenate([p * r if theory == "uniform_wear" else p for r, p in faces])
    assert np.ptp(law) == approx(0, abs=1e-6)
    assert normal * (sine + axial_friction * mu * cosine) == approx(FORCE)
    assert sum(simpson(mu * p * angle * r * r / sine, x=r) for r, p in faces) == approx(
        model.torque(mu, FORCE)
    )
    assert details(model, mu)["release_force"] == approx(max(normal * (mu * cosine - sine), 0))


@given(mus, st.floats(0.5, 6.2), st.floats(-0.05, 0.05))
def test_band_on_a_lever(mu, angle, tight_arm):
    assume(tight_arm == 0 or abs(tight_arm) > 1e-6)
    arms = {"force_arm": 0.5, "slack_arm": 0.1, "tight_arm": tight_arm}
    model = brake("lever_band", drum_radius=0.2, width=0.05, angle=angle, **arms)
    assume(mu < 0.95 * model.locking_mu)
    spread = model.distribution(mu, FORCE)
    tension = spread.pressures[""] * 0.05 * 0.2
    friction = simpson(mu * tension, x=spread.at)
    assert tension[0] - tension[-1] == approx(friction)
    assert friction * 0.2 == approx(model.torque(mu, FORCE))
    assert tension[-1] * 0.1 - tension[0] * tight_arm == approx(FORCE * 0.5)


def on_shoe(angle, pressure, mu, outward, sense):
    """The drum's force on a shoe of radius 0.2 and width 0.05, and its moment about the drum's centre."""
    load = pressure * 0.05 * 0.2
    return simpson(load * (outward + 1j * sense * mu) * np.exp(1j * angle), x=angle), simpson(
        sense * mu * load * 0.2, x=angle
    )


@given(
    mus, st.sampled_from([0.1, 0.17, 0.25, 0.6]), st.floats(0.01, 1.8), st.floats(0.2, 1.3), st.floats(-1, 1)
)
def test_each_pivoted_shoe_is_in_equilibrium(mu, pivot, start, arc, tilt):
    assume(tilt == 0 or abs(tilt) > 1e-6)
    keys = {"start_angle": start, "end_angle": start + arc, "force_arm": 0.3, "force_angle": tilt}
    model = brake("twin_shoe", drum_radius=0.2, width=0.05, pivot_radius=pivot, **keys)
    assume(mu < 0.95 * model.locking_mu)
    spread, outward = model.distribution(mu, FORCE), 1 if pivot > 0.2 else -1
    torque, senses = 0, set()
    for action in ("leading", "trailing"):
        pressure = spread.pressures[f"{action.capitalize()} shoe"]
        assert np.ptp(pressure / np.sin(spread.at)) == approx(0, abs=1e-9 * pressure.max())
        ways = {sense: on_shoe(spread.at, pressure, mu, outward, sense) for sense in (1, -1)}
        unbalance = {
            sense: abs(moment - pivot * force.imag + outward * FORCE * 0.3)
            for sense, (force, moment) in ways.items()
        }
        sense = min(unbalance, key=unbalance.get)
        assert unbalance[sense] == approx(0, abs=1e-3)
        applied = FORCE * complex(math.sin(tilt), -outward * math.cos(tilt))
        assert complex(*model.hinge_reaction(mu, FORCE, action)) == approx(
            -ways[sense][0] - applied, abs=1e-2
        )
        torque, senses = torque + abs(ways[sense][1]), senses | {sense}
    assert senses == {1, -1}
    assert torque == approx(model.torque(mu, FORCE))
    assert spread.pressures["Leading shoe"].max() == approx(model.max_pressure(mu, FORCE), rel=1e-4)


@pytest.mark.parametrize("action", ["leading", "trailing"])
def test_a_long_shoe_becomes_a_short_one(action):
    keys = {"drum_radius": 0.2, "pivot_radius": 0.3, "width": 0.05, "force_arm": 0.6, "action": action}
    long, short = (
        brake(kind, start_angle=1.2, end_angle=1.201, **keys) for kind in ("long_shoe", "short_shoe")
    )
    assert long.torque(0.4, FORCE) == approx(short.torque(0.4, FORCE), rel=1e-5)
    assert long.max_pressure(0.4, FORCE) == approx(short.max_pressure(0.4, FORCE), rel=1e-3)


def test_duplex_is_two_leading_shoes():
    simplex = details(EVERY["twin_shoe"], 0.4)
    assert EVERY["duplex"].torque(0.4, FORCE) == approx(2 * simplex["leading_shoe_torque"])
    assert EVERY["reversed"].torque(0.4, FORCE) == approx(2 * simplex["trailing_shoe_torque"])


@given(mus, st.floats(0.01, 1.0), st.floats(2.2, 3.1), st.floats(0.1, 0.19))
def test_both_shoes_of_a_servo_brake_are_in_equilibrium(mu, start, end, link_radius):
    keys = {"pivot_radius": 0.17, "force_radius": 0.14, "link_radius": link_radius}
    model = brake("servo", drum_radius=0.2, width=0.05, start_angle=start, end_angle=end, **keys)
    assume(mu < 0.9 * model.locking_mu)
    spread, link = model.distribution(mu, FORCE), details(model, mu)["link_force"]
    primary, secondary = spread.pressures.values()
    assert primary.min() >= 0
    force, first = on_shoe(spread.at, primary, mu, -1, 1)
    assert force == approx(-1j * (FORCE + link), rel=1e-3)
    assert first + FORCE * 0.14 == approx(link * link_radius, rel=1e-3)
    force, second = on_shoe(spread.at, secondary, mu, -1, -1)
    assert second - 0.17 * force.imag == approx(link * (0.17 + link_radius) + FORCE * 0.03)
    assert first - second == approx(model.torque(mu, FORCE), rel=1e-3)
    assert max(primary.max(), secondary.max()) == approx(model.max_pressure(mu, FORCE), rel=1e-3)


@given(mus, st.floats(0.1, 3.1))
def test_linear_shoe(mu, angle):
    model = brake("linear_shoe", drum_radius=0.2, width=0.05, angle=angle, shoes=2)
    spread = model.distribution(mu, FORCE)
    force, moment = on_shoe(spread.at, spread.pressures[""], mu, 1, 1)
    assert force == approx(FORCE * (1 + 1j * mu))
    assert 2 * moment == approx(model.torque(mu, FORCE))
    assert moment == approx(details(model, mu)["balanced_pivot_radius"] * force.imag)


@given(st.floats(0.01, 0.3))
def test_tooth_and_detent_are_in_equilibrium(mu):
    assert EVERY["tooth"].torque(mu, FORCE) == approx(
        FORCE * 0.045 * math.tan(math.radians(60) + math.atan(mu))
    )
    # The ball rolls up the wall, and slides on its retainer and on its spring. Moments about the wall:
    push, wall = EVERY["detent"].torque(mu, FORCE) / (8 * 0.04), np.exp(1j * math.radians(-45))
    loads = [(-1, push * (1 - 1j * mu)), (1j, FORCE * (-1j - mu))]
    assert sum((np.conj(at - wall) * load).imag for at, load in loads) == approx(0, abs=1e-6)


def test_a_cone_drive_gains_by_its_wedge():
    assert EVERY["cone_drive"].torque(0.4, FORCE) == approx(0.4 * FORCE / math.sin(math.radians(40)) * 0.11)


def test_a_caliper_known_only_by_its_radius_has_no_pressure():
    bare, sized = (
        brake("caliper", effective_radius=0.1),
        brake("caliper", effective_radius=0.1, pad_area="50 cm^2"),
    )
    assert bare.lining_area is None
    assert math.isnan(bare.max_pressure(0.4, FORCE))
    assert (sized.lining_area, sized.max_pressure(0.4, FORCE)) == approx((0.01, 2e5))
