"""Specs in other processes, and on a cluster that these tests start on the loopback address."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import dask
import pytest
from distributed import Client, LocalCluster

from estimation.report.rendering import Rendering
from estimation.runs import batch
from estimation.runs.inputs import spec_inputs
from estimation.runs.software import installed_software
from estimation.runs.study import prepare
from estimation.runs.workers import jobs, local
from tests.runs.desk import SPEC, banks, command, names, read, snapshot, start, write_study
from tests.support import ROOT

STUDY = SPEC + "policy: rules.yaml\n"
RULES = "checks: [{name: Large, kind: panel, table: statistics, require: n_obs > 10}]\n"
OPTIONS = ["--formats", "html,tex,xlsx,junit", "--templates", "study/look"]
# The worker's own code, apart from a spec that kills it, and a record of its BLAS threads during a fit.
PRELOAD = """
import os, sys, threadpoolctl
from estimation.runs.workers import jobs
from estimation.runs.runner import execute
def watched(study, *others):
    if study.spec.heading.title == "Fatal":
        os._exit(1)
    execution = execute(study, *others)
    sys.blas_threads = {each["num_threads"] for each in threadpoolctl.threadpool_info()}
    return execution
jobs.execute = watched
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = Path("study")
    for name in ("a.yaml", "b.yaml"):
        write_study(folder / "specs", STUDY.replace("Banks", name), banks(), name)
    (folder / "specs/rules.yaml").write_text(RULES)
    (folder / "look").mkdir()
    (folder / "look/style.css").write_text("body { color: rebeccapurple }")
    return [folder / "specs/a.yaml", folder / "specs/b.yaml"]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """Two workers, in a folder of their own, whose environment asks for two BLAS threads."""
    away = tmp_path_factory.mktemp("away")
    (away / "watch.py").write_text(PRELOAD)
    hidden = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=hidden
    ) as cluster:
        words = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"]
        words += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        words += ["--nthreads", "2", "--preload", "watch.py", "--local-directory", str(away)]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
        workers = [
            subprocess.Popen(words, cwd=away, env=environment, stderr=subprocess.DEVNULL) for _ in "12"
        ]
        try:
            with Client(cluster, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=120)
                yield client
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def outputs(folder):
    return {path: content for path, content in snapshot(Path(folder)).items() if "manifest" not in path}


def test_a_job_holds_every_file_that_a_shipped_spec_reads():
    path = ROOT / "specs/systemic_stress.yaml"
    assert jobs.read_job(path).files == prepare(spec_inputs(path)).inputs.files


def test_a_missing_file_is_reported_with_its_line_and_the_other_faults(study):
    study[0].write_text(STUDY.replace("banks.csv", "bank.csv") + "sead: 1\n")
    status, output = command("run", study[0])
    assert status == 2
    assert re.search(r"a.yaml:3: .*Did you mean 'banks.csv'.*\n.*a.yaml:7: .*'seed'", output)


def test_a_cluster_that_shares_no_disk_gives_the_bytes_of_a_serial_run(study, client, monkeypatch):
    assert command("run", *study, "--out", "serial", *OPTIONS)[0] == 0
    read_jobs = {spec: jobs.read_job(spec) for spec in study}

    def read_and_remove(spec, settings, only):
        """The templates have been read by now. The index, which the command itself writes, needs none."""
        shutil.rmtree("study", ignore_errors=True)
        return read_jobs[spec]

    monkeypatch.setattr(batch, "read_job", read_and_remove)
    status, output = command("run", *study, "--out", "far", *OPTIONS, "--scheduler", client.scheduler.address)
    assert (status, Path("study").exists()) == (0, False), output
    for name in "ab":
        assert outputs(f"far/{name}") == outputs(f"serial/{name}")
    assert b"rebeccapurple" in outputs("far")["b/report.html"]
    assert command("verify", "far/b")[0] == 0
    assert list(client.run(lambda: sys.blas_threads).values()) == [{1}, {1}]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="Needs pdflatex")
def test_a_pdf_does_not_depend_on_where_it_is_made(study):
    Path("study/look/report.tex.j2").write_text(r"\documentclass{article}\begin{document}A\end{document}")
    assert command("run", *study, "--formats", "pdf", "--templates", "study/look")[0] == 0
    assert Path("reports/a/report.pdf").read_bytes() == Path("reports/b/report.pdf").read_bytes()


def pretend(client, workers=None, **versions):
    client.run(lambda: vars(installed_software()).update(versions), workers=workers)


def test_a_worker_of_another_release_is_refused(study, client):
    odd, ours = next(iter(client.nthreads())), installed_software().estimation
    pretend(client, [odd], estimation="0.0.1")
    status, output = command("run", *study, "--scheduler", client.scheduler.address)
    pretend(client, [odd], estimation=ours)
    assert (status, output.count("The worker"), Path("reports").exists()) == (2, 1, False)
    assert f"{odd} has estimation 0.0.1, but this machine has {ours}" in output


def test_a_dead_worker_costs_one_spec_and_the_manifest_names_the_workers_software(study, client):
    pretend(client, libraries=installed_software().libraries | {"numpy": "1.0"})
    fatal = write_study(study[0].parent, SPEC.replace("Banks", "Fatal"), name="fatal.yaml")
    status, output = command(
        "run", fatal, *study, "--formats", "json", "--scheduler", client.scheduler.address
    )
    assert (status, output.count("died while it had this spec"), names(Path("reports"))) == (2, 1, ["a", "b"])
    assert read(Path("reports/a/manifest.json"))["software"]["libraries"]["numpy"] == "1.0"
    assert "The worker had numpy 1.0" in output


def test_a_scheduler_that_cannot_be_used_is_named(study, monkeypatch):
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{listener.getsockname()[1]}"
    with dask.config.set({"distributed.comm.timeouts.connect": "0.1s"}):
        status, output = command("run", *study, "--scheduler", address)
    assert (status, f"{address}: No Dask scheduler could be reached" in output) == (2, True)
    assert "Remove --jobs or --scheduler" in command("run", *study, "--scheduler", address, "--jobs", 2)[1]
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "estimation-workbench[dask]" in command("run", *study, "--scheduler", address)[1]


class Evaluated:
    """Stands for what this code gives in the worker that unpickles it."""

    def __init__(self, code):
        self.code = code

    def __reduce__(self):
        return eval, (self.code,)


def test_a_dead_process_costs_one_spec_and_its_successor_has_one_blas_thread(study, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    job = jobs.read_job(study[0])
    threads = "[each['num_threads'] for each in __import__('threadpoolctl').threadpool_info()]"
    titled = f"{job.spec.content!r}.replace(b'a.yaml', b'%d thread' % max({threads}))"
    fatal = replace(job, path="fatal", today=Evaluated("__import__('os')._exit(1)"))
    probe = replace(job, spec=replace(job.spec, content=Evaluated(titled)))
    with local.processes(1) as workers:
        replies = dict(workers(iter([fatal, probe]), Rendering()))
    assert "died while it had this spec" in replies["fatal"].problems[0]
    assert replies[job.path].results.title == "1 thread"


@pytest.mark.skipif(os.name == "nt", reason="Needs process groups")
def test_workers_end_when_their_command_is_killed(tmp_path):
    """Its output is a pipe that the workers inherit, so the pipe ends only when they all have."""
    specs = [write_study(tmp_path, name=f"{name}.yaml") for name in "abc"]
    dies = "import os, estimation.runs.batch as b; b.store_packed = lambda *_: os.kill(os.getpid(), 9)"
    process = start("run", *specs, "--out", tmp_path / "out", "--formats", "json", "--jobs", 2, before=dies)
    try:
        process.communicate(timeout=120)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == -signal.SIGKILL
