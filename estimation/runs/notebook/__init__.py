"""`review.ipynb` and `review.html`: a second implementation of a run, for its auditor.

    <kind>/<kind>.j2     ->  contents  ->  cells  ->  execution
    a recipe a kind          what to fill  as text    run, and exported

See docs/audit-a-run.md.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from estimation.errors import EstimationError, describe_defect
from estimation.report.templating import Templates, write_text
from estimation.results import Results
from estimation.runs.inputs import Inputs
from estimation.runs.json_files import encode
from estimation.runs.manifest import RESULTS
from estimation.runs.notebook.cells import Recipes
from estimation.runs.notebook.contents import review_cells
from estimation.runs.study import prepare
from estimation.words import count, listing

_EXTRA = ("ipykernel", "nbclient", "nbconvert", "nbformat")


@dataclass(frozen=True)
class Review:
    problems: tuple[str, ...] = ()
    """Why the notebook, or a part of it, could not run."""
    notices: tuple[str, ...] = ()
    """That it disagrees with the run."""


def write_notebook(
    results: Results, inputs: Inputs, paths: Mapping[str, str], folder: Path, templates: Path | None
) -> Review:
    """`paths` gives the place of each block's frozen file in a run's folder."""
    if absent := [name for name in _EXTRA if find_spec(name) is None]:
        message = (
            f"No notebook was made, because it needs {listing(absent)}. Install the extra with "
            "pip install 'estimation-workbench[notebook]', and then render the run with --formats notebook."
        )
        return Review((message,))
    try:
        return _write(results, inputs, paths, folder, templates)
    except EstimationError as error:
        return Review((f"No notebook was made. {error}",))
    except Exception as error:
        if isinstance(error, OSError) or os.environ.get("ESTIMATION_DEBUG"):
            raise
        return Review((f"No notebook was made. {describe_defect(error)}",))


def _write(
    results: Results, inputs: Inputs, paths: Mapping[str, str], folder: Path, templates: Path | None
) -> Review:
    from estimation.runs.notebook.execution import execute

    cells = review_cells(prepare(inputs), results, paths, Recipes(templates))
    files = {paths[block]: file.content for block, file in inputs.files.items()}
    executed = execute(cells, files | {RESULTS: encode(results)})
    page = Templates(templates).fill("notebook/_page.html.j2", title=results.title, notebook=executed)
    write_text(folder / "review.ipynb", executed.source)
    write_text(folder / "review.html", page)
    problems, notices = [], []
    if executed.errors:
        problems.append(
            f"{count(len(executed.errors), 'cell')} of the notebook failed, so its review is incomplete. "
            f"The first error is {executed.errors[0]}. See review.html."
        )
    if executed.differing:
        notices.append(
            f"The notebook's second implementation differs from the run in "
            f"{count(executed.differing, 'value')}. See review.html."
        )
    return Review(tuple(problems), tuple(notices))
