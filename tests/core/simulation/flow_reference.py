"""An absorber in flow, by ways that the simulators do not take. Lengths are in radii, and times in a²/D."""

import numpy as np
from scipy import sparse, special
from scipy.sparse.linalg import splu

# The shares of v that the fluid has outwards and round the sphere, at q = a/r.
FIELDS = {
    "uniform": lambda q: (1 + 0 * q, 1 + 0 * q),
    "potential": lambda q: (1 - q**3, 1 + q**3 / 2),
    "stokes": lambda q: (1 - 1.5 * q + q**3 / 2, 1 - 0.75 * q - q**3 / 4),
}


def log_series_cir(peclet, r, angle, tau):
    """ln h by the series in Legendre's polynomials, each term inverted along its path of steepest descent."""
    r, angle, tau = np.broadcast_arrays(r, angle, tau)
    b, u = peclet / 2, ((r - 1) / np.sqrt(4 * tau))[..., None]
    w = np.maximum(u, 1) + 1j * np.arange(0.125, 7, 0.25)
    at_surface = w / np.sqrt(tau)[..., None]
    arguments = np.array([at_surface * r[..., None], at_surface])
    term, ratios, total = w * np.exp((w - u) ** 2), 1 + 1 / arguments, 0.0
    for order in range(32):
        weight = (
            (2 * order + 1) * special.spherical_in(order, b) * special.eval_legendre(order, -np.cos(angle))
        )
        total = total + weight * term.real.sum(axis=-1)
        term, ratios = term * ratios[0] / ratios[1], 1 / ratios + (2 * order + 3) / arguments
    return np.log(total / (2 * np.pi * tau * r)) - u[..., 0] ** 2 + b * r * np.cos(angle) - b * b * tau


def absorbed_from_upstream(field, peclet, r0, time, cells=60):
    """p by central differences in ln r and the angle, and BDF2 in time. It is of second order in 1/`cells`."""
    step, turn, steps = np.log(r0) / cells, np.pi / cells, 2 * cells
    z, angle = np.meshgrid(step * np.arange(1, 2 * cells), turn * (np.arange(cells) + 0.5), indexing="ij")
    r = np.exp(z)
    outwards, round_it = (peclet * share / r for share in FIELDS[field](1 / r))
    along_z = (r**-2 - outwards * np.cos(angle)) / (2 * step)
    along_angle = (r**-2 / np.tan(angle) + round_it * np.sin(angle)) / (2 * turn)
    inner, outer = (r * step) ** -2 - along_z, (r * step) ** -2 + along_z
    before, after = (r * turn) ** -2 - along_angle, (r * turn) ** -2 + along_angle
    before[:, 0] = after[:, -1] = 0.0  # The axis is a mirror.
    own = -(inner + outer + before + after)
    bands = inner[1:].ravel(), before.ravel()[1:], own.ravel(), after.ravel()[:-1], outer[:-1].ravel()
    generator = sparse.diags_array(bands, offsets=(-cells, -1, 0, 1, cells)) * (time / steps)
    source = np.append(inner[0], np.zeros(r.size - cells)) * (time / steps)
    first, later = (splu((lead * sparse.eye_array(r.size) - generator).tocsc()) for lead in (1.0, 1.5))
    earlier, p = 0.0, first.solve(source)
    for _ in range(steps - 1):
        earlier, p = p, later.solve(source + 2 * p - earlier / 2)
    nearest, next_nearest = p.reshape(r.shape)[cells - 1, :2]
    return (9 * nearest - next_nearest) / 8
