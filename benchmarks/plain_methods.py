"""Textbook methods, written for clarity. They are the benchmarks' baselines and the tests' second opinions."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import factorial


def longstaff_rajan_counts(factor, times, most):
    """P(N = k) for k up to `most`, from the paper's recursive equations for polynomial coefficients.

    k! P(N = k) = A exp(-B x) Σ_j C[k, j] x^j, where A exp(-B x) is the CIR bond.
    """
    kappa, pull, variance = factor["kappa"], factor["kappa"] * factor["theta"], factor["sigma"] ** 2
    size = most + 1
    k, j = np.arange(size)[:, None], np.arange(size)

    def slope(_, state):
        b, c = state[1], state[2:].reshape(size, size)
        change = -j * (kappa + variance * b) * c
        change[1:, 1:] += k[1:] * c[:-1, :-1]
        change[:, :-1] += j[1:] * (pull + j[:-1] * variance / 2) * c[:, 1:]
        return np.concatenate(([-pull * b, 1 - kappa * b - variance * b * b / 2], change.ravel()))

    start = np.zeros(2 + size * size)
    start[2] = 1
    states = solve_ivp(slope, (0, times[-1]), start, t_eval=times, rtol=1e-9, atol=1e-12).y.T
    polynomials = states[:, 2:].reshape(-1, size, size) @ factor["initial"] ** j
    return np.exp(states[:, :1] - states[:, 1:2] * factor["initial"]) * polynomials / factorial(j)


def longstaff_rajan_losses(model, times, points, most=(40, 15, 8)):
    """Each tranche's expected loss at each time, by the full triple sum."""
    laws = [longstaff_rajan_counts(factor, times, count) for factor, count in zip(model["factors"], most, strict=True)]
    jumps = np.ix_(
        *(factor["jump"] * np.arange(count + 1) for factor, count in zip(model["factors"], most, strict=True))
    )
    loss = 1 - np.exp(-sum(jumps))
    return np.array([np.einsum("ti,tj,tk,ijk->t", *laws, np.clip((loss - a) / (d - a), 0, 1)) for a, d in points]).T


def hawkes_losses(model, times, points, lattice=8192, unit=0.2):
    """The same for the self-exciting model with equally likely sizes, on a fixed lattice and the unit circle."""
    u, sizes = 2j * np.pi * np.arange(lattice) / lattice / unit, np.array(model["loss_sizes"])[:, None]

    def slope(_, state):
        b = state[:lattice]
        jumps = np.exp((u + model["delta"] * b) * sizes).mean(axis=0)
        b_slope = -model["kappa"] * b + model.get("sigma", 0) ** 2 * b * b / 2 + jumps - 1
        return np.concatenate((b_slope, model["kappa"] * model["theta"] * b))

    states = solve_ivp(slope, (0, times[-1]), np.zeros(2 * lattice, complex), t_eval=times, rtol=1e-8, atol=1e-10).y.T
    law = np.fft.fft(np.exp(states[:, lattice:] + model["initial"] * states[:, :lattice])).real / lattice
    loss = unit * np.arange(lattice) / model["name_count"]
    return np.array([law @ np.clip((loss - a) / (d - a), 0, 1) for a, d in points]).T


def spreads_of(losses, times, rate):
    protection = np.exp(-rate * (times[1:] + times[:-1]) / 2) @ np.diff(losses, axis=0)
    return protection / ((np.diff(times) * np.exp(-rate * times[1:])) @ (1 - (losses[1:] + losses[:-1]) / 2))


def cir_swap(cir, rate, loss, strike, term, states):
    """A payer swap's value for each intensity today: quarterly, with accrual, by the textbook bond formula."""
    kappa, theta, sigma = cir["kappa"], cir["theta"], cir["sigma"]
    t = np.linspace(0, term, round(48 * term) + 1)
    gamma = np.sqrt(kappa**2 + 2 * sigma**2)
    scale = (gamma + kappa) * np.expm1(gamma * t) + 2 * gamma
    a = (2 * gamma * np.exp((kappa + gamma) * t / 2) / scale) ** (2 * kappa * theta / sigma**2)
    survival = a * np.exp(-np.outer(states, 2 * np.expm1(gamma * t) / scale))
    middles = (t[1:] + t[:-1]) / 2
    defaults = -np.diff(survival) * np.exp(-rate * middles)
    annuity = survival[:, 12::12] @ (0.25 * np.exp(-rate * t[12::12])) + defaults @ (middles % 0.25)
    return loss * defaults.sum(axis=1) - strike * annuity


def cir_paths(cir, times, paths, seed):
    """Exact transitions; yields the time, the intensity and its trapezoidal integral."""
    random, kappa, sigma = np.random.default_rng(seed), cir["kappa"], cir["sigma"]
    state, area = np.full(paths, cir["initial"]), np.zeros(paths)
    for time, step in zip(times[1:], np.diff(times), strict=True):
        scale = sigma**2 * -np.expm1(-kappa * step) / (4 * kappa)
        new = scale * random.noncentral_chisquare(
            4 * kappa * cir["theta"] / sigma**2, state * np.exp(-kappa * step) / scale
        )
        state, area = new, area + (state + new) * step / 2
        yield time, state, area


def bermudan_by_regression(cir, rate, loss, option, paths, seed=1):
    """Longstaff and Schwartz's method with monthly steps and a cubic basis; the price and its standard error."""
    exercises, sign = option["exercise_times"], 1 if option["type"] == "payer" else -1
    times = np.arange(round(12 * exercises[-1]) + 1) / 12
    dates = [(t, x, np.exp(-area - rate * t)) for t, x, area in cir_paths(cir, times, paths, seed) if t in exercises]
    value = np.zeros(paths)
    for time, state, discount in reversed(dates):
        grid = np.linspace(0, state.max(), 400)
        payoff = sign * np.interp(
            state, grid, cir_swap(cir, rate, loss, option["strike"], option["maturity"] - time, grid)
        )
        paying = np.flatnonzero(payoff > 0)
        holding = np.polynomial.Polynomial.fit(state[paying], (value / discount)[paying], 3)(state[paying])
        exercised = paying[payoff[paying] > holding]
        value[exercised] = (discount * payoff)[exercised]
    return value.mean(), value.std() / paths**0.5
