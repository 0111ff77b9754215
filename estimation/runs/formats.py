"""Writing every format of a run into a folder that holds nothing else."""

from collections.abc import Mapping
from pathlib import Path

from estimation.report.rendering import NOTEBOOK, Rendering, render
from estimation.results import Results
from estimation.runs.inputs import Inputs
from estimation.runs.manifest import FrozenInput
from estimation.runs.notebook import write_notebook


def write_formats(
    results: Results,
    folder: Path,
    rendering: Rendering,
    inputs: Inputs | None,
    blocks: Mapping[str, FrozenInput],
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """What could not be written, and where the notebook, which alone needs `inputs`, disagrees."""
    problems = render(results, folder, rendering)
    if NOTEBOOK not in rendering.formats:
        return problems, ()
    if inputs is None:
        return (*problems, "No notebook was made, because it needs the run's inputs. Restore them."), ()
    paths = {block: frozen.path for block, frozen in blocks.items()}
    review = write_notebook(results, inputs, paths, folder, rendering.templates)
    return (*problems, *review.problems), review.notices
