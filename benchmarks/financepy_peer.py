"""Runs in FinancePy's own environment: six tranches by its recursion, one call for each tranche and date."""

import json
import sys

import numpy as np
from financepy.models.gauss_copula_onefactor import tranche_surv_prob_recursion

# Its default. Its error at this setting is printed beside the ratio.
INTEGRATION_STEPS = 50

job = json.loads(sys.argv[1])
hazards, times = np.array(job["hazards"]), np.arange(21) / 4
recoveries, betas = np.full(hazards.size, 0.4), np.full(hazards.size, job["correlation"] ** 0.5)


def losses():
    def survival(t, a, d):
        return tranche_surv_prob_recursion(
            a, d, hazards.size, np.exp(-hazards * t), recoveries, betas, INTEGRATION_STEPS
        )

    return [[1 - survival(t, float(a), float(d)) if t else 0.0 for a, d in job["points"]] for t in times]


# Once for each line of input, so that the two libraries can take turns.
for _ in sys.stdin:
    print("losses", json.dumps(losses()), flush=True)
