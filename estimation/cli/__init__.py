"""The `estimation` command. Each command imports what it needs, so that `--help` answers at once."""

import gc
import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from estimation.errors import EstimationError, describe_defect

app = typer.Typer(
    help="Fit the tests and models of a YAML spec, and write the appendix of a paper.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Specs = Annotated[list[Path], typer.Argument(help="Specs, or folders of them.", metavar="SPEC_OR_FOLDER...")]
RunFolder = Annotated[Path, typer.Argument(help="A run's folder.", metavar="RUN")]
Formats = Annotated[
    str,
    typer.Option(help="Any of json, html, tex, pdf, docx, xlsx, notebook and junit, with commas between."),
]
Templates = Annotated[
    Path | None, typer.Option(help="A folder of templates that replace ours of the same name.")
]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help="Replace one of the spec's parameters. May be repeated."
    ),
]


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"estimation {version('estimation-workbench')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Typer needs a callback to hang `--version` on."""


@app.command()
def run(
    specs: Specs,
    out: Annotated[Path, typer.Option(help="Each spec gets a folder of its own name in here.")] = Path(
        "reports"
    ),
    formats: Formats = "html,tex",
    jobs: Annotated[int, typer.Option(min=1, help="How many specs to run at once.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the specs on this Dask cluster's workers.")
    ] = None,
    templates: Templates = None,
    settings: Set = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Also list each step, and each check that did not pass.")
    ] = False,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STEP", help="Run this step and what it needs, into <spec>.partial. May be repeated."
        ),
    ] = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="After each edit, run again what it reaches, until Ctrl-C.")
    ] = False,
    opens: Annotated[bool, typer.Option("--open", help="Open the report when it is written.")] = False,
) -> None:
    """Fit every step of each spec, and write its results and reports."""
    from estimation.cli.running import Request
    from estimation.report.rendering import Rendering
    from estimation.runs.batch import find_specs
    from estimation.spec.parameters import parse_settings

    rendering = Rendering.of(formats.split(","), templates)
    found, values = find_specs(specs), parse_settings(settings or [])
    request = Request(found, out, rendering, jobs, scheduler, values, only or [], verbose, opens)
    if watch:
        request.watch()
    else:
        raise typer.Exit(request.run())


@app.command()
def lint(specs: Specs, settings: Set = None) -> None:
    """Report every fault in the specs and their data, without fitting."""
    from estimation.cli import terminal
    from estimation.runs.batch import find_specs, share_settings
    from estimation.runs.inputs import spec_inputs
    from estimation.runs.study import prepare
    from estimation.spec.parameters import parse_settings

    status = 0
    for spec, values in share_settings(find_specs(specs), parse_settings(settings or [])).items():
        try:
            terminal.show_sound(spec, prepare(spec_inputs(spec, values), foresee=True).findings())
        except EstimationError as error:
            terminal.show_problems(str(error).splitlines())
            status = 2
    raise typer.Exit(status)


@app.command()
def init(
    folder: Annotated[Path | None, typer.Argument(help="The study's folder.")] = None,
    file: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="DATA_FILE",
            help="Draft a spec from this file or quoted pattern, and no examples.",
        ),
    ] = None,
) -> None:
    """Write the example specs and their data into a new folder, or draft a spec from your own data."""
    if file is not None:
        from estimation.cli.terminal.drafts import show_draft
        from estimation.runs.drafts import write_draft

        draft = write_draft(file, folder)
        show_draft(draft)
        raise typer.Exit(2 if draft.doubts else 0)
    if folder is None:
        raise EstimationError("Name a new folder, as in `estimation init study`, or a data file with --from.")
    from estimation.runs.examples import write_examples

    write_examples(folder)
    typer.echo(f"Wrote the examples to {folder}. Next:")
    typer.echo(f"  estimation run {folder / 'specs'} --out {folder / 'reports'}")


@app.command()
def render(folder: RunFolder, formats: Formats = "html,tex", templates: Templates = None) -> None:
    """Render a stored run again, without fitting."""
    from estimation.cli import terminal
    from estimation.report.rendering import Rendering
    from estimation.runs.storage import render_again

    receipt = render_again(folder, Rendering.of(formats.split(","), templates))
    terminal.show_problems(receipt.problems)
    terminal.show_notices(receipt.notices)
    terminal.show_path("Rendered", folder)
    if receipt.digest:
        terminal.show_digest(receipt.digest)
    raise typer.Exit(2 if receipt.problems else 0)


@app.command()
def verify(
    folder: RunFolder,
    tolerance: Annotated[
        float | None,
        typer.Option(help="The relative difference that a number may show.  [default: 1e-06]"),
    ] = None,
    digest: Annotated[
        str | None, typer.Option(help="The run's digest as you recorded it, which it must still have.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if the run is only partly verified.")
    ] = False,
    templates: Annotated[
        Path | None, typer.Option(help="Your own copy of the templates that the run's reports used.")
    ] = None,
) -> None:
    """Check a run's files against their hashes, refit from its frozen inputs and compare every number."""
    from estimation.cli import terminal
    from estimation.runs.verify import TOLERANCE, verify_run

    with terminal.ProgressBar([folder]) as bar:
        verification = verify_run(
            folder, TOLERANCE if tolerance is None else tolerance, digest, bar.start_step, templates
        )
    terminal.show_verification(verification)
    raise typer.Exit(verification.exit_status(strict))


@app.command()
def compare(
    run_a: Annotated[Path, typer.Argument(help="The earlier run's folder.", metavar="RUN_A")],
    run_b: Annotated[Path, typer.Argument(help="The later run's folder.", metavar="RUN_B")],
    out: Annotated[
        Path | None, typer.Option(help="Also write the comparison as an HTML page, to this file.")
    ] = None,
    templates: Templates = None,
    explain: Annotated[
        bool, typer.Option(help="Refit, to split the change in the result into its causes.")
    ] = True,
    step: Annotated[str | None, typer.Option(help="The projection to explain.  [default: the last]")] = None,
    scenario: Annotated[str | None, typer.Option(help="The scenario to explain.  [default: adverse]")] = None,
) -> None:
    """Show what changed between two cycles, and why the result moved."""
    from estimation.cli import terminal
    from estimation.runs.compare import compare_runs, store_page
    from estimation.runs.compare.attribution import Question

    with terminal.ProgressBar([run_b]) as bar:
        question = Question(step, scenario) if explain else None
        comparison = compare_runs(run_a, run_b, question, lambda stage: bar.start_step(stage, 0, 1))
    terminal.show_comparison(comparison)
    if out is not None:
        terminal.show_path("Written", store_page(comparison, out, templates))


def main() -> None:
    # One thread gives the same digits whatever the number of cores, and `--jobs` does not oversubscribe them.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(
            stream, "reconfigure"
        ):  # A console that lacks a character shows its code instead of failing.
            stream.reconfigure(errors="backslashreplace")
    # A table's rows hold no cycles. By default Python would search them, and every module, again and again.
    gc.set_threshold(100_000)
    # A scheduler's request to stop then unwinds as Ctrl-C does, and leaves nothing behind.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app()
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if os.environ.get("ESTIMATION_DEBUG"):
            raise
        typer.echo(_explain(error), err=True)
        sys.exit(2)


def _explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror}. Check the path, its permissions and the disk's free space."
    return str(error) if isinstance(error, EstimationError) else describe_defect(error)
