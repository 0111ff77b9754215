import ast

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.errors import EstimationError
from estimation.runs.notebook import code
from estimation.runs.notebook.cells import Recipes
from estimation.spec.expressions import Expression
from estimation.spec.functions import FUNCTIONS


@pytest.fixture(scope="module")
def recipes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("templates")
    (folder / "notebook").mkdir()
    (folder / "notebook" / "own.j2").write_text("# %% markdown\nA {{ text }}\n# %%\n{{ [text] }}\n")
    return Recipes(folder)


@settings(derandomize=True, deadline=None, database=None, max_examples=50)
@given(st.lists(st.sampled_from(["\n# %%\n", "\x000\x00", *"'\"\\\r\u2028<>[]$*`é1"])).map("".join))
def test_any_text_is_one_literal_in_code_and_no_markup_in_prose(recipes, text):
    prose, source = recipes.cells("own", text=text)
    assert ast.literal_eval(source.source) == [text]
    assert not set(prose.source) & set("\n\r<>[]$*`\\")


def test_an_unknown_value_in_a_recipe_is_an_error(recipes):
    with pytest.raises(EstimationError, match="'text' is undefined"):
        recipes.cells("own")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_of_a_spec_has_python(name):
    signature = FUNCTIONS[name]
    arguments = ["x"] * signature.series + ["2"] * (signature.smallest_k is not None)
    source = code.series(
        Expression(f"{name}({'2008' if name in ('during', 'since') else ', '.join(arguments)})")
    )
    assert isinstance(ast.parse(source, mode="eval").body, ast.Call)
    assert source.count("v['x']") == signature.series
