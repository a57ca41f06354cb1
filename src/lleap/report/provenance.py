"""Says which engine and bucket a study's figures came from, and what part the DES had in them."""

from collections.abc import Mapping

from lleap.report.text import counted

_UNSEEN = 1e-6


def provenance(bucket: float | None, des_runs: int, mismatch: Mapping[str, float], is_anchored: bool) -> str:
    if bucket is None:
        return "The figures come from the DES."
    if is_anchored:
        return (
            f"The figures are the DES's. They come from the leap, with a bucket of {bucket:.3g}, "
            f"corrected by {counted(des_runs, 'run')} of the DES."
        )
    said = f"The figures come from the leap alone, with a bucket of {bucket:.3g}."
    if des_runs < 2:
        return said
    said += f" In {counted(des_runs, 'run')} with the same luck, "
    if (worst := max(mismatch.values())) < _UNSEEN:
        return f"{said}it followed the DES all but exactly."
    return f"{said}its error had {'at most ' if len(mismatch) > 1 else ''}{100 * worst:.2g}% of the DES's variance."
