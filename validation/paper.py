"""Redo the numerical examples of Chiang, Lin and Long with `--engine bucket`.

`report.py` calls this, and `python validation/paper.py` runs it alone. It needs the extra `validation`.
"""

from pathlib import Path

import matplotlib
import paper_estimates
import paper_histories
from paper_common import STYLE, section

_DOCS = Path(__file__).parents[1] / "docs" / "background"
_HEAD = """# The paper's results, redone

[The validation command](validation.md) writes this page, with [the paper's own scheme](paper-scheme.md). It is seeded
and counts work in steps, so no figure depends on the machine's speed.
"""


def build(folder: Path) -> str:
    """Write the figures into `folder`, and return Markdown that links them as `figures/NAME.svg`."""
    folder.mkdir(parents=True, exist_ok=True)
    with matplotlib.rc_context(STYLE):
        sections = [
            paper_histories.push_histories(folder),
            paper_histories.push_convergence(folder),
            paper_histories.poisson_push(folder),
            paper_histories.pull_histories(folder),
            paper_histories.poisson_pull(folder),
            _method(),
            paper_estimates.push_tables(),
            *(paper_estimates.pull_estimates(folder, each) for each in paper_estimates.EXPERIMENTS),
        ]
    return "\n\n".join(sections) + "\n"


def _method() -> str:
    return section(
        "How the paper's estimates are redone",
        """These use the estimator of the paper's Section 5, and not that of `lleap estimate`: independent samples,
        halved buckets, and half of the squared tolerance each for bias and variance. So a tolerance is a root mean
        square (RMS) error. One pilot for each example gives the levels, their samples and the rates at which the mean
        difference (a), its variance (b) and the work (g) follow the bucket. The pilot's work is not counted.""",
        """A **saving** is the work of plain Monte Carlo on the finest level over that of the multilevel estimate.
        The paper measures seconds, and this page counts steps. RMS errors are from the mean of the DES, which is
        itself an estimate, given ± one standard error.""",
    )


def write_page() -> None:
    (_DOCS / "paper-results.md").write_text(f"{_HEAD}\n{build(_DOCS / 'figures')}", encoding="utf-8")


if __name__ == "__main__":
    write_page()
