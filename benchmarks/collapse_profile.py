"""Where the time of a collapse analysis on the default mesh goes, and its memory."""

import cProfile
import pstats
import resource
import time

from threadpoolctl import threadpool_limits

import bucklab

COLUMN = {"d": 500, "t": 9, "s_over_d": 4, "slenderness": 1.0}
KERNELS = {
    "_factorise": "Factorisations",
    "assemble": "Element forces and tangents",
    "substitute": "Substitutions",
    "_product": "Matrix products in the buckling analysis",
}

if __name__ == "__main__":
    bucklab.evaluate("polygon-column", ["ultimate_load"], **COLUMN | {"slenderness": 0.1, "mesh": "coarse"})
    profile = cProfile.Profile(time.process_time)
    with threadpool_limits(1):
        profile.runcall(bucklab.evaluate, "polygon-column", ["ultimate_load"], **COLUMN)
    stats = pstats.Stats(profile).get_stats_profile()
    print("| Part | Calls | Seconds | Share |\n|---|---|---|---|")
    rest = stats.total_tt
    for name, label in KERNELS.items():
        part = stats.func_profiles[name]
        rest -= part.tottime
        print(f"| {label} | {part.ncalls} | {part.tottime:.1f} | {part.tottime / stats.total_tt:.0%} |")
    print(f"| Mesh, ordering and vector arithmetic | | {rest:.1f} | {rest / stats.total_tt:.0%} |")
    print(f"| All, in {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB | | {stats.total_tt:.1f} | |")
