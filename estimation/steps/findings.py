"""Findings that kinds of several families raise."""

from estimation.findings import FindingType

RESIDUAL_AUTOCORRELATION = FindingType("residual_autocorrelation", "A test rejects uncorrelated residuals.")
ROWS_DROPPED = FindingType("rows_dropped", "An estimator could not use some observations.")
SCENARIO_WITHOUT_EFFECT = FindingType("scenario_without_effect", "It sets nothing that the model reads.")
SHORT_SAMPLE = FindingType("short_sample", "There are too few observations to rely on the result.")
TERMS_DROPPED = FindingType("terms_dropped", "Terms that cannot be estimated were left out.")
TEST_NOT_APPLICABLE = FindingType("test_not_applicable", "A test could not be computed on these data.")
UNIT_ROOT_TESTS_DISAGREE = FindingType(
    "unit_root_tests_disagree", "The tests reach different conclusions.", "Unit-root tests disagree"
)
UNSTABLE_MODEL = FindingType("unstable_model", "Shocks never die out, so there is no long run.")
