"""Processes that tests of several packages vary."""


def lognormal(initial=0.02, kappa=0, theta=0.02, sigma=1):
    return {"type": "lognormal", "initial": initial, "kappa": kappa, "theta": theta, "sigma": sigma}
