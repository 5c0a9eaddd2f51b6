"""Normalises values onto a colour scale, and chooses the scale's limits and ticks."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cgnsview.scene.style.colouring import ColourScale


def _is_valid(values: np.ndarray, log: bool) -> np.ndarray:
    return np.isfinite(values) & (values > 0) if log else np.isfinite(values)


def with_limits(scale: ColourScale, arrays: Iterable[np.ndarray]) -> tuple[ColourScale, bool]:
    """`scale` with usable limits, and whether any value cannot be shown on the scale, such as NaN."""
    low, high, any_invalid = math.inf, -math.inf, False
    for values in arrays:
        usable = _is_valid(values, scale.log)
        if not usable.all():
            any_invalid, values = True, values[usable]
        if values.size:
            low, high = min(low, float(values.min())), max(high, float(values.max()))
    if low > high:
        low = high = 1.0
    if scale.limits:
        given = np.sort(np.array(scale.limits, float))
        low, high = sorted(np.where(_is_valid(given, scale.log), given, (low, high)).tolist())
    return replace(scale, limits=(low, high)), any_invalid


def normalise(values: np.ndarray, scale: ColourScale) -> np.ndarray:
    """Map values to 0 at the scale's low limit and 1 at its high limit. Invalid values give NaN."""
    assert scale.limits
    with np.errstate(all="ignore"):
        numbers = np.asarray(values, float)
        low, high = scale.limits
        if scale.log:
            numbers = np.log(numbers)
            low, high = np.log(scale.limits)
        if high > low:
            coords = (numbers / 2 - low / 2) / (high / 2 - low / 2)
        else:
            coords = 0.5 + np.sign(numbers - low) / 2
    # Values may exceed 0 to 1, so that interpolation across a face reaches a limit at the right position.
    return np.where(np.isfinite(numbers), np.clip(coords, -100, 100), np.nan).astype(np.float32)


def ticks(scale: ColourScale) -> list[tuple[float, str]]:
    """The ticks of a scale with limits, as (position from 0 to 1, text): both limits, then round values."""
    assert scale.limits
    low, high = scale.limits
    if low == high:
        return [(0.5, _text(low, 6))]
    half_span = high / 2 - low / 2 or high - low
    digits = min(17, 3 + max(0, math.ceil(math.log10(max(abs(low), abs(high)) / half_span))))
    if scale.log and high > 10 * low:
        between = 10.0 ** np.arange(math.ceil(math.log10(low)), math.log10(high))
    else:
        power = 10.0 ** math.floor(math.log10(half_span) - 0.3) or half_span
        step = next(power * times for times in (1, 2, 5, 10) if power * times >= half_span / 3)
        between = np.arange(math.ceil(low / step), high / step) * step
    values = np.array([low, high, *between])
    return [
        (float(at), _text(value, digits)) for at, value in zip(normalise(values, scale), values, strict=True)
    ]


def _text(value: float, digits: int) -> str:
    whole = len(f"{abs(value):.0f}")
    return f"{value + 0:.{max(digits, whole) if whole <= 7 else digits}g}"
