"""What changed between two stored runs, and why the result moved. See docs/compare-two-cycles.md."""

from collections.abc import Callable
from pathlib import Path

from estimation.errors import EstimationError
from estimation.report.comparison import Change, Comparison, Side, comparison_page
from estimation.report.rendering import Rendering
from estimation.report.templating import Templates
from estimation.runs.compare.attribution import Question, UnlikeError, explain, result_step
from estimation.runs.compare.data import data_changes
from estimation.runs.compare.outcomes import check_changes, finding_changes, step_changes
from estimation.runs.compare.spec import spec_changes
from estimation.runs.compare.tables import table_changes
from estimation.runs.manifest import MANIFEST, sha256
from estimation.runs.ownership import write_page
from estimation.runs.stored import StoredRun, frozen_inputs, open_run
from estimation.runs.study import prepare


def compare_runs(
    first_folder: Path,
    second_folder: Path,
    question: Question | None = None,
    progress: Callable[[str], None] = lambda stage: None,
) -> Comparison:
    """Only a `question` makes it fit anything."""
    first, second = open_run(first_folder), open_run(second_folder)
    caveats = [*first.doubts(), *second.doubts()]
    caveats += [f"{run.folder} is a partial run." for run in (first, second) if run.results.steps_left_out]
    changes, moves = table_changes(first.results, second.results)
    for find in (check_changes, step_changes, finding_changes):
        changes += find(first.results, second.results)
    changes += [
        Change("software", "", each) for each in first.manifest.software.changes(second.manifest.software)
    ]
    explanation, target = None, question and result_step(second.results, question)
    if first.has_its_inputs and second.has_its_inputs:
        inputs = [frozen_inputs(run.folder, run.manifest) for run in (first, second)]
        try:
            changes += spec_changes(*inputs)
            is_same = (
                len({(each.spec.content, *each.files.items(), *each.settings.items()) for each in inputs})
                == 1
            )
            studies = None if is_same else (prepare(inputs[0]), prepare(inputs[1]))
            changes += data_changes(*studies) if studies else []
        except EstimationError as error:
            caveats.append(f"The data were not compared, since this release refuses the inputs. {error}")
        else:
            try:
                if studies and question and target:
                    explanation = explain(
                        (first.results, second.results), studies, target, question, progress
                    )
            except UnlikeError as error:
                caveats.append(f"The runs are too unlike to split the change in the result. {error}")
    else:
        caveats.append("The specs and the data were not compared, since the inputs are not as recorded.")
    return Comparison(_side(first), _side(second), changes, moves, list(dict.fromkeys(caveats)), explanation)


def store_page(comparison: Comparison, out: Path, templates: Path | None) -> Path:
    """`out` is the page, or a folder for `comparison.html`."""
    path = out if out.suffix.lower() in (".html", ".htm") else out / "comparison.html"
    page = comparison_page(comparison, Templates(Rendering.of([], templates).templates))
    write_page(path, page.encode(errors="replace"))
    return path


def _side(run: StoredRun) -> Side:
    created = f"{run.manifest.created:%Y-%m-%d %H:%M %Z}"
    return Side(str(run.folder), run.results.title, created, sha256(run.folder / MANIFEST))
