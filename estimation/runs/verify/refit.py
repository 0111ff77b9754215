"""Fitting a run again from its frozen inputs, and setting the outcome beside its record."""

from pathlib import Path

from estimation.errors import InputError
from estimation.results import Results
from estimation.runs.json_files import read_unambiguous
from estimation.runs.manifest import MANIFEST, RESULTS, Manifest
from estimation.runs.runner import Progress, execute
from estimation.runs.software import installed_software
from estimation.runs.stored import frozen_inputs
from estimation.runs.study import prepare
from estimation.runs.verify.agreement import Agreement
from estimation.runs.verify.stage import Stage
from estimation.words import count


def refit_stage(
    folder: Path, manifest: Manifest, stored: Results, tolerance: float, progress: Progress | None
) -> Stage:
    # The file as it stands: `Results` fills in what it lacks, and drops what it does not know.
    record = read_unambiguous(folder / RESULTS)
    is_ours = manifest.software.is_same_release(installed_software())
    try:
        refit = execute(prepare(frozen_inputs(folder, manifest)), progress).results
    except InputError as error:
        remedy = "" if is_ours else f" Try the release that made the run, {manifest.software.estimation}."
        return Stage("refit", "failed", f"The frozen inputs were refused.{remedy}", str(error).splitlines())
    agreement = Agreement(tolerance, is_ours)
    agreement.compare(record, refit.model_dump(mode="json"))
    differences, unreproduced = list(dict.fromkeys(agreement.differences)), dict.fromkeys(agreement.excused)
    if manifest.seed != refit.seed:
        differences.append(f"{MANIFEST} gives the seed {manifest.seed}, but the spec {refit.seed}")
    numbers = count(agreement.numbers, "number")
    within = f"a relative tolerance of {tolerance:g}; the largest difference is {agreement.largest:.2g}"
    summary = f"All {numbers} agree within {within}."
    if differences:
        summary = f"{count(len(differences), 'difference')} in {numbers}, at {within}."
    has_waivers = any(check.waiver for check in refit.checks)
    return Stage(
        "refit",
        "differs" if differences else "partly" if unreproduced else "ok",
        summary,
        differences,
        list(unreproduced),
        [f"Waivers were judged on {manifest.today}, the date that the run gives."] if has_waivers else [],
        _unrecorded_warnings(stored, refit, agreement),
    )


def _unrecorded_warnings(stored: Results, refit: Results, agreement: Agreement) -> list[str]:
    recorded = [(step, each) for step, each in stored.all_findings() if each.level == "warning"]
    return [
        f"{'The data' if step is None else f'Step {step}'}, {raised.code}: {raised.message}"
        for step, raised in refit.all_findings()
        if raised.level == "warning"
        and not any(
            (owner, each.code) == (step, raised.code) and agreement.say_the_same(each.message, raised.message)
            for owner, each in recorded
        )
    ]
