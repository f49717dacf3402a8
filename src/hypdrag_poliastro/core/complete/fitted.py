"""The solver's factors that were fitted to random flights, and not derived.

`python benchmarks/refit.py` measures what each costs in time and in error, and proposes new values.
Kernels read them as `fitted.NAME`, which lets it vary them without compiling again.
"""

# The error that an arc is allowed (errors.py)
MAGNIFICATION = 20.0  # of an error, for each share of the speed that is lost
MAGNIFICATION_ON_RETURN = 300.0  # the same, if there is time for another pass
SPENT_SHARE = 0.05  # of the impulse before an arc, that counts as its own
LEAST_LOSS = 0.3  # of the speed, over the column at the deepest point; a steep dive loses 0.5
ENDS_IN_AIR = 30.0  # such a flight has felt its drag only briefly, so its position needs more

# The error that an arc has (errors.py)
RIPPLE = 7e-3  # how much the ripple that is left in the path changes the drag
LEAST_SCALE_HEIGHTS = 10.0  # that an arc counts as crossing
LIFT_CLIMB = 6.0  # the climb that lift counts as, over L/D times the speed
SMOOTH_TAIL = 0.03  # in one layer: the terms beyond the nodes' reach
SMOOTH_RIPPLE = 0.1  # the ripple there, over that of a projected arc
SLOW_DECAY = 10.0  # and the terms of a series that barely converges
GRAVITY_DAMPING = 1000.0  # of the harmonics that the nodes miss, most of which cancel over an arc

# Where the sweeps start, and when they have converged (steps.py and sweeps.py)
FADING = 0.3  # of the drag that is first guessed, in the time to climb a scale height
SHRINK_MARGIN = 2.0  # on the ratio of the last two changes, as a guess at the next
LEAST_SHRINK = 1e-3  # of the change from one sweep to the next
SHRINK_PER_LOSS = 0.5  # and what each share of the speed that is lost adds to it
FORESEEN_LOSS = 1e-3  # the least that is worth foreseeing

# What a sweep may keep from the last (surroundings.py)
ALTITUDE_SHARE = 0.3  # of the allowed error, for the altitude's
SAME_AIR = 0.3  # scale heights that a path may move, and keep its projection
SAME_THIN_AIR = 0.3  # and what a node may add, as a share of its height above the lowest
LIFT_DRIFT = 20.0  # how much more a move tells on a projection, for each unit of L/D
FIRST_PATH_ERROR = 1e-4  # of the drag, from projecting on the path as it was laid
NEXT_DRIFT = 1e-3  # the square of a path's next move, over that of its last
GRAVITY_GRADIENT = 2.0  # how much a move changes the pull of the two centres, over g/r
EXTRA_GRAVITY_SHARE = 10.0  # of the allowed error, for a bound on the change in the rest of gravity

# A projection (projection.py and slants.py)
DENSE_PART = 5.0  # in scale heights; above it, the chords of a rough density grow
BAND_WIDTH = 2.0  # over its gap from a level point, at a tight tolerance
BAND_GROWTH = 1000.0  # and what a looser one adds, over its square root
NEARNESS = 12.0  # of a point's height before the last of Halley's steps, over √tolerance
THIN_AIR_SHARE = 0.3  # of the tolerance, for the thin air at an arc's top that is left out

# The length of an arc, on which accuracy never rests (steps.py and pace.py)
LEEWAY = 1.15  # by which an arc may be drawn out, to end at a better place
SHORTEN = 0.85  # a margin on the length of an arc that is tried again
USUAL_SWEEPS = 20.0  # an arc that takes more is too long
EXIT_MARGIN = 1.25  # on the time to climb out of the air, since drag slows the climb
CORE_DEPTH = 7.0  # in scale heights, for a strong pass at the default tolerance
CORE_BY_DEPTH = 0.6  # the power of the column by which a weaker pass's core is deeper
CORE_BY_TOLERANCE = 0.12  # and the power of a looser tolerance
