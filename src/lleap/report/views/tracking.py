"""Where the runs of a study on one rung came from."""

from lleap.report.text import counted
from lleap.studies.sensing.results import Sensitivity
from lleap.studies.stressing.results import Stress

_UNSEEN = 1e-6


def provenance(result: Sensitivity | Stress) -> str:
    if result.bucket is None:
        return "The figures come from the DES."
    said = f"The figures come from the leap, with a bucket of {result.bucket:.3g}."
    if result.des_runs < 2:
        return said
    said += f" In {counted(result.des_runs, 'run')} with the same luck, "
    if (worst := max(result.mismatch.values())) < _UNSEEN:
        return f"{said}it followed the DES all but exactly."
    return f"{said}its error had {'at most ' * (len(result.mismatch) > 1)}{100 * worst:.2g}% of the DES's variance."
