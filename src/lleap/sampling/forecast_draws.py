"""The draws of a forecast: its errors, and the sizes of its orders. The entries are for the DES."""

from lleap.jit.compiling import entry_kernel, kernel
from lleap.sampling.draws import bits_at, gamma, normal_at_edge, poisson

POISSON_NOISE = -1.0


@kernel
def draw_innovation(key: int, period: int) -> float:
    """A standard normal draw."""
    return normal_at_edge(bits_at(key, period))


@kernel
def draw_size(mean: float, noise: float, key: int, order: int) -> float:
    """Poisson, or gamma with a coefficient of variation of `noise`."""
    if noise == POISSON_NOISE:
        return poisson(mean, bits_at(key, order))
    if noise < 1e-6:
        return mean
    return gamma(1 / (noise * noise), bits_at(key, order)) * mean * noise * noise


@entry_kernel
def innovation(key: int, period: int) -> float:
    return draw_innovation(key, period)


@entry_kernel
def order_size(mean: float, noise: float, key: int, order: int) -> float:
    return draw_size(mean, noise, key, order)
