import re
import shutil
from xml.etree import ElementTree

import estimation
from tests.support import DATA, ROOT, run_spec

MODELS = """
    title: Models
    policy: ../specs/policies/standard.yaml
    data:
      us: {file: us_banking.csv, time: quarter, sample: {end: 2019Q4}}
      firms: {file: uk_employment.csv, entity: firm, time: year}
    steps:
      rank: {kind: johansen, data: us, series: [npl_ratio, unemployment]}
      system: {kind: vecm, data: us, series: [npl_ratio, unemployment], rank: 1}
      short: {kind: var, data: us, series: [npl_ratio, unemployment], lags: 1}
      residuals: {kind: diagnostics, model: short}
      past: {kind: backtest, model: short}
      gmm: {kind: panel, data: firms, formula: "log(emp) ~ lag(log(emp), 1) + log(wage)",
            estimators: [fe, sgmm]}
      static: {kind: panel, data: firms, formula: log(emp) ~ log(wage), estimators: fe}
    expected_signs:
      gmm: {log(wage): negative}
      static: {log(wage): positive}
    """


def test_the_policy_reads_the_tables_that_steps_give():
    results = run_spec(MODELS)
    checks = {(check.name, check.step): check for check in results.checks}
    assert not [check for check in checks.values() if re.match("There is no|No row|Not eval", check.found)]
    assert checks["Expected signs", "gmm"].status == "pass"
    assert checks["Expected signs", "static"].status == "fail"
    assert checks["No residual autocorrelation", "residuals"].status == "fail"
    assert checks["No more instruments than groups", "gmm"].found.endswith("n_groups = 140")
    assert "rmse_ratio_random_walk" in checks["Backtest beats a random walk", "past"].found
    assert checks["Backtest sees no later data", "past"].status == "pass"
    assert ("Valid instruments", "static") not in checks
    unapplied = {each.name for each in results.unapplied_checks}
    assert {
        "Search finds a model",
        "Constant coefficients",
        "Posterior has converged",
        "The baseline is calm",
    } <= unapplied
    assert not unapplied & {name for name, _ in checks}


def test_the_guide_works_as_written(tmp_path):
    guide = (ROOT / "docs" / "validate-before-a-cycle.md").read_text(encoding="utf-8")
    spec, waiver = re.findall(r"```yaml\n(.*?)```", guide, re.DOTALL)
    shutil.copytree(ROOT / "specs" / "policies", tmp_path / "specs" / "policies")
    (tmp_path / "data").mkdir()
    shutil.copy(DATA / "us_banking.csv", tmp_path / "data")
    failed = []
    for text in (spec, spec + re.sub(r"expires: \d{4}", "expires: 2999", waiver)):
        (tmp_path / "specs" / "npl.yaml").write_text(text, encoding="utf-8")
        run = estimation.run(tmp_path / "specs" / "npl.yaml", out=tmp_path / "reports", formats=["junit"])
        cases = ElementTree.parse(run.folder / "junit.xml").findall(".//testcase[failure]")
        failed.append([case.get("name") for case in cases])
    assert failed == [["Shocks fade within a stress horizon"], []]
