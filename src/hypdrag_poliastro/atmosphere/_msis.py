"""One column of NRLMSIS, through the optional pymsis."""

from __future__ import annotations

import numpy as np
from astropy import units as u
from astropy.time import Time

from .._host import utc_date
from .._units import Floats, finite_scalar, number_within
from ._sampling import SURVEY_KM, thinned

_TOP_KM = 1000.0
_FLUX_RANGE = (50.0, 400.0)  # from below the quiet Sun to where only flares reach
_AP_RANGE = (0.0, 400.0)  # the whole scale


def msis_rows(
    epoch: Time,
    latitude: u.Quantity,
    longitude: u.Quantity,
    f107: float,
    f107a: float,
    ap: float,
    version: float,
) -> tuple[Floats, Floats]:
    """The rows above one place, in km and kg/m³."""
    if not isinstance(epoch, Time) or not epoch.isscalar:
        raise TypeError(f"epoch = {epoch!r} is not a single astropy Time. Pass one.")
    date = utc_date(epoch)
    north = finite_scalar("latitude", latitude, u.deg)
    east = finite_scalar("longitude", longitude, u.deg) % 360
    if abs(north) > 90:
        raise ValueError(f"latitude = {latitude} is past a pole. Pass one from -90° to 90°.")
    # None must not get through: pymsis would download the missing index.
    f107 = number_within("f107", f107, *_FLUX_RANGE)
    f107a = number_within("f107a", f107a, *_FLUX_RANGE)
    ap = number_within("ap", ap, *_AP_RANGE)
    if version not in (0, 2.0, 2.1):
        raise ValueError(f"version = {version!r} is unknown. Pass 0 (NRLMSISE-00), 2.0 or 2.1.")

    try:
        from pymsis import msis
    except ImportError as error:
        raise ImportError("from_msis needs pymsis. Install it with: pip install pymsis") from error

    km = SURVEY_KM[SURVEY_KM <= _TOP_KM]
    # pymsis goes by the number's text, and reads "2" as 2.1.
    label = f"{version:.1f}" if version else "0"
    output = msis.run(date, east, north, km, f107, f107a, [[ap] * 7], version=label)
    density = output[..., 0].ravel().astype(float)
    if not (np.isfinite(density) & (density > 0)).all():
        raise ValueError(
            f"NRLMSIS breaks down here for f107 = {f107:g}, f107a = {f107a:g} and ap = {ap:g}. "
            "Pass milder indices, or another version."
        )
    return thinned(km, density)
