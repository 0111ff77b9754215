from xml.etree import ElementTree

from estimation.report.rendering import Rendering, render
from estimation.results import Results, StepResult


def test_counts_stand_only_where_the_xunit_schema_allows_them(tmp_path):
    statuses = ["ok", "failed", "skipped", "skipped"]
    steps = {f"s{number}": StepResult(kind="describe", status=each) for number, each in enumerate(statuses)}
    render(Results(title="T", steps=steps), tmp_path, Rendering.of(["junit"]))
    root = ElementTree.parse(tmp_path / "junit.xml").getroot()

    counts = {"name": "T", "tests": "4", "failures": "0", "errors": "1"}
    assert (root.attrib, root[0].attrib) == (counts, counts | {"skipped": "2"})
