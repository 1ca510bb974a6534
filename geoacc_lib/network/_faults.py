"""Why a plane network cannot be adjusted, in terms of its points."""

import warnings

import numpy as np
from scipy import linalg, sparse

from .._core.checks import Array, SurveyWarning, listing
from ..datum import coincide
from ._model import PlaneNetwork

# A motion that the observations feel this much less than others is one they do not feel.
UNFELT = 1e-7


def require_datum(network: PlaneNetwork, fixed: list[int], datum: list[int]) -> None:
    """Refuse a missing or doubled datum, and one too small for what the observations leave open."""
    if bool(fixed) == bool(datum):
        raise ValueError(
            f"{'Both fixed and datum are given' if fixed else 'The network has no datum'}. Give "
            "either fixed=[ids] to hold points, or datum=[ids] for a free network fitted to them."
        )
    observed = {*network.at.tolist(), *network.back.tolist(), *network.to.tolist()}
    if unseen := sorted(set(range(len(network.ids))) - observed - set(fixed)):
        raise ValueError(
            f"No observation determines {_names(network, unseen)}: disconnected from the network. "
            "Add observations, or leave out of points what was not observed."
        )
    held = [point for point in fixed or datum if point in observed]
    needs = {"rotation": "azimuths", "scale": "distances"}
    missing = {motion: kind for motion, kind in needs.items() if kind not in network.kinds}
    if held and missing and coincide(network.approximate[held]):
        rest = sorted(observed - set(held))
        raise ValueError(
            f"The datum is too small: {_names(network, held)} cannot set the network's "
            f"{' and '.join(missing)}, so the observations do not determine "
            f"{_names(network, rest) or 'it'}. List two or more observed points that lie apart in "
            f"{'fixed' if fixed else 'datum'}, or add {' and '.join(missing.values())}."
        )


def require_connected(network: PlaneNetwork, fixed: list[int]) -> None:
    """Refuse pieces that no observation ties to a fixed point or, if free, to the largest piece."""
    ends = np.tile(network.at, 2), np.concatenate([network.to, network.back])
    graph = sparse.csr_matrix((np.ones(len(ends[0])), ends), shape=(len(network.ids),) * 2)
    _, piece = sparse.csgraph.connected_components(graph, directed=False)
    is_tied = np.isin(piece, piece[fixed] if fixed else np.bincount(piece).argmax())
    if not is_tied.all():
        raise ValueError(
            "The network is in disconnected pieces: no observation ties "
            f"{_names(network, np.flatnonzero(~is_tied).tolist())} to "
            f"{_names(network, fixed or np.flatnonzero(is_tied).tolist())}. Add observations "
            "between the pieces, or adjust each with a datum of its own."
        )


def loose_points(network: PlaneNetwork, shifts: Array, fixed: list[int], defect: int) -> list[str]:
    """The points that can move without changing any observation, whatever the weights."""
    design, size = network.linearise(shifts)[0], shifts.size
    design /= np.linalg.norm(design[:, :size], axis=1)[:, None]
    design[:, size:] /= np.linalg.norm(design[:, size:], axis=0)
    holds = np.eye(size, design.shape[1]).reshape(len(shifts), 2, -1)[fixed]
    triangle = np.linalg.qr(np.vstack([design, *holds]), mode="r")
    motions = linalg.null_space(triangle, rcond=UNFELT)[:size]
    if motions.shape[1] <= defect:
        return []
    # A random blend of the motions moves every point that any of them moves.
    motion = (motions @ np.random.default_rng(0).normal(size=motions.shape[1])).view(complex)
    strays = [motion]
    if not fixed:
        # A free network also drifts as a whole. Hold each sight still in turn, and take the
        # largest part that stays still with it for the sound one.
        z = (network.approximate + shifts) @ [1, 1j]
        strays = [
            motion - motion[i] - (motion[j] - motion[i]) * (z - z[i]) / (z[j] - z[i])
            for i, j in dict.fromkeys(zip(network.at, network.to, strict=True))
        ]
    is_loose = min((abs(stray) > 1e-5 * abs(motion).max() for stray in strays), key=np.sum)
    return [network.ids[point] for point in np.flatnonzero(is_loose)]


def check_fit(network: PlaneNetwork, residuals: Array) -> None:
    """Speak up about residuals that no measuring error explains: a false minimum or a blunder."""
    shares = abs(residuals) / np.where(network.is_distance, network.values, 1)
    shares[abs(residuals) < 30 * network.sigmas] = 0
    row = int(shares.argmax())
    if shares[row] > 0.001:
        message = (
            f"The adjustment did not converge to a fit: {network.describe(row)} is left with a "
            f"residual of {residuals[row]:.3g} {'m' if network.is_distance[row] else 'rad'}. "
            "Check the approximate coordinates (x north, y east), which can lead to a false "
            "minimum, then the units (m, radians), and look for a blunder."
        )
        if shares[row] > 0.02:
            raise ValueError(message)
        warnings.warn(message, SurveyWarning, stacklevel=3)


def _names(network: PlaneNetwork, points: list[int]) -> str:
    return listing(network.ids[point] for point in points)
