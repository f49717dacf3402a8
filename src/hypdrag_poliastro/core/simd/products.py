"""Long sums of products, laid out register by register.

LLVM spreads each step on `Lanes` over several registers at once. With many running sums it then
has too few, and spends more time on moving them to and from memory than on the arithmetic.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from llvmlite import binding, ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic

from .lanes import DOUBLES, FUSE, LANES, VEC, WIDTH, data_of, splat


def _doubles_in_a_register() -> int:
    """Of the processor that numba compiles for. Two of ARM's 32 count as one of AVX2's 16."""
    features = config.CPU_FEATURES
    if features is None:
        with suppress(RuntimeError):  # not every system will say
            features = binding.get_host_cpu_features().flatten()
    return 8 if "+avx512f" in (features or "") else 4


_PIECE = ir.VectorType(ir.DoubleType(), _doubles_in_a_register())
_PIECES = WIDTH // _PIECE.count
_MOST_SUMS = 12  # that leave some registers for the factors
_MOMENTS = WIDTH // 2
_INDEX = ir.IntType(64)


class _Sum:
    """Emits the code of a running sum in one register."""

    def __init__(self, builder: Any) -> None:
        self._builder = builder
        self._place = cgutils.alloca_once(builder, _PIECE)
        builder.store(_PIECE([-0.0] * _PIECE.count), self._place)

    def value(self) -> Any:
        return self._builder.load(self._place)

    def add(self, a: Any, b: Any = None) -> None:
        term = a if b is None else self._builder.fmul(a, b, flags=FUSE)
        self._builder.store(self._builder.fadd(self.value(), term, flags=FUSE), self._place)


def _piece_at(builder: Any, floats: Any, piece: Any) -> Any:
    return builder.load(builder.gep(builder.bitcast(floats, _PIECE.as_pointer()), [piece]), align=8)


def _picked(builder: Any, a: Any, b: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(ir.IntType(32), len(picks))(picks))


def _joined(builder: Any, pieces: list[Any]) -> Any:
    while len(pieces) > 1:
        every = list(range(2 * pieces[0].type.count))
        pairs = zip(pieces[::2], pieces[1::2], strict=True)
        pieces = [_picked(builder, a, b, every) for a, b in pairs]
    return pieces[0]


def _totals(builder: Any, pieces: list[Any]) -> Any:
    """One piece, with the total of each of these in its lanes."""
    width = _PIECE.count
    while len(pieces) > 1:
        bit = width // len(pieces)
        low = [i + width - bit if i & bit else i for i in range(width)]
        high = [i + width if i & bit else i + bit for i in range(width)]
        pieces = [
            builder.fadd(_picked(builder, a, b, low), _picked(builder, a, b, high))
            for a, b in zip(pieces[::2], pieces[1::2], strict=True)
        ]
    return pieces[0]


def _unknown(builder: Any, value: Any, memory: Any) -> Any:
    """The value, though the optimiser can no longer tell what it is or what `memory` holds."""
    kind = ir.FunctionType(value.type, [value.type, memory.type])
    return builder.asm(kind, "", "=r,0,r,~{memory}", [value, memory], side_effect=True)


@intrinsic
def times_matrix(typing: Any, x: Any, matrix: Any) -> Any:
    """Σ x[n]·(row n), for Lanes or for each component of a Vec.

    The matrix is contiguous, with `WIDTH` columns and an even count of rows, `WIDTH` at most.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = cgutils.unpack_tuple(builder, values[0], 3) if x == VEC else [values[0]]
        # A lane is spread more quickly from memory than from a register.
        room = cgutils.alloca_once(builder, DOUBLES, size=len(parts))
        for index, part in enumerate(parts):
            builder.store(part, builder.gep(room, [_INDEX(index)]))
        floats = builder.bitcast(room, ir.DoubleType().as_pointer())
        table = data_of(context, builder, matrix, values[1])
        # Two rows at once do not wait for each other.
        at_once = 2 if 2 * len(parts) * _PIECES <= _MOST_SUMS else 1
        size = context.make_array(matrix)(context, builder, values[1]).nitems
        # A loop of known length would be unrolled, and its steps mixed.
        rounds = _unknown(builder, builder.udiv(size, _INDEX(WIDTH * at_once)), room)
        builder.assume(builder.icmp_signed(">", rounds, _INDEX(0)))

        sums = [[[_Sum(builder) for _ in range(_PIECES)] for _ in parts] for _ in range(at_once)]
        with cgutils.for_range(builder, rounds) as loop:
            for offset, own in enumerate(sums):
                n = builder.add(builder.mul(loop.index, _INDEX(at_once)), _INDEX(offset))
                row = builder.gep(table, [builder.mul(n, _INDEX(WIDTH))])
                places = [builder.add(n, _INDEX(index * WIDTH)) for index in range(len(parts))]
                factors = [builder.load(builder.gep(floats, [place])) for place in places]
                factors = [splat(builder, factor, _PIECE.count) for factor in factors]
                for piece in range(_PIECES):
                    entries = _piece_at(builder, row, _INDEX(piece))
                    for part, factor in zip(own, factors, strict=True):
                        part[piece].add(factor, entries)

        found = [[_joined(builder, [s.value() for s in part]) for part in own] for own in sums]
        whole = found[0] if at_once == 1 else list(map(builder.fadd, *found))
        return cgutils.make_anonymous_struct(builder, whole) if x == VEC else whole[0]

    return (x(x, matrix), generate) if matrix.layout == "C" else None


@intrinsic
def moments(typing: Any, x: Any, weights: Any, count: Any, higher: Any) -> Any:
    """Σ weight·xⁿ over every lane of the first `count` items of two `Series`.

    Each half of the result has n from 0 to 7, or if `higher` from 8 to 15.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums = [_Sum(builder) for _ in range(_MOMENTS)]
        with cgutils.for_range(builder, builder.mul(values[2], _INDEX(_PIECES))) as loop:
            first, weight = (_piece_at(builder, series, loop.index) for series in values[:2])
            square = builder.fmul(first, first)
            cube, fourth = builder.fmul(square, first), builder.fmul(square, square)
            raised = builder.fmul(weight, builder.fmul(fourth, fourth))
            low = builder.select(values[3], raised, weight)
            for factor, own in (low, sums[:4]), (builder.fmul(low, fourth), sums[4:]):
                for power, moment in zip((None, first, square, cube), own, strict=True):
                    moment.add(factor, power)
        found = [moment.value() for moment in sums]
        groups = [found[i : i + _PIECE.count] for i in range(0, _MOMENTS, _PIECE.count)]
        return _joined(builder, 2 * [_totals(builder, group) for group in groups])

    return LANES(x, weights, types.intp, types.boolean), generate


@intrinsic
def power_series(typing: Any, x: Any, series: Any, item: Any) -> Any:
    """Σ series[item][n]·xⁿ. The odd and the even powers do not wait for each other."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        x, floats, item = values
        square = builder.fmul(x, x)
        first = builder.gep(floats, [builder.mul(item, _INDEX(WIDTH))])

        def terms(pair: Any) -> list[Any]:
            places = [builder.add(builder.add(pair, pair), _INDEX(odd)) for odd in (0, 1)]
            return [splat(builder, builder.load(builder.gep(first, [place]))) for place in places]

        last = _INDEX(WIDTH // 2 - 1)
        sums = [cgutils.alloca_once_value(builder, term) for term in terms(last)]
        rounds = _unknown(builder, last, floats)
        builder.assume(builder.icmp_signed(">", rounds, _INDEX(0)))
        with cgutils.for_range(builder, rounds) as loop:
            pair = builder.sub(_INDEX(WIDTH // 2 - 2), loop.index)
            for place, term in zip(sums, terms(pair), strict=True):
                raised = builder.fmul(builder.load(place), square, flags=FUSE)
                builder.store(builder.fadd(raised, term, flags=FUSE), place)
        even, odd = map(builder.load, sums)
        return builder.fadd(even, builder.fmul(odd, x, flags=FUSE), flags=FUSE)

    return LANES(x, series, types.intp), generate
