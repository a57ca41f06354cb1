"""Says which engine and bucket a study's figures came from, and how closely that followed the DES."""

from collections.abc import Mapping

from lleap.report.text import counted

_UNSEEN = 1e-6


def provenance(bucket: float | None, des_runs: int, mismatch: Mapping[str, float]) -> str:
    if bucket is None:
        return "The figures come from the DES."
    said = f"The figures come from the leap, with a bucket of {bucket:.3g}."
    if des_runs < 2:
        return said
    said += f" In {counted(des_runs, 'run')} with the same luck, "
    if (worst := max(mismatch.values())) < _UNSEEN:
        return f"{said}it followed the DES all but exactly."
    return f"{said}its error had {'at most ' if len(mismatch) > 1 else ''}{100 * worst:.2g}% of the DES's variance."
