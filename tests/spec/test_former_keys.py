from typing import Annotated

import pytest
from pydantic import ValidationError

from estimation.spec.options import Options, formerly


class Renamed(Options):
    size: Annotated[int, formerly("count")]


@pytest.mark.parametrize("key", ["size", "count"])
def test_either_name_is_read_and_the_former_is_stored(key):
    options = Renamed.model_validate({key: 3})
    assert options.size == 3
    assert options.model_dump(by_alias=True) == {"count": 3}


@pytest.mark.parametrize("key", ["size", "count"])
def test_a_fault_is_at_the_key_as_written(key):
    with pytest.raises(ValidationError) as failure:
        Renamed.model_validate({key: "many"})
    assert [each["loc"] for each in failure.value.errors()] == [(key,)]


def test_both_names_are_refused():
    with pytest.raises(ValidationError, match="'count' is the former name of 'size'"):
        Renamed.model_validate({"size": 3, "count": 3})


def test_an_editors_schema_takes_either_name():
    schema = Renamed.model_json_schema()
    assert schema["properties"]["count"]["deprecated"]
    assert schema["allOf"] == [{"oneOf": [{"required": ["size"]}, {"required": ["count"]}]}]
    assert not schema["required"]
