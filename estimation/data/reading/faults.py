"""Faults of the file in hand. They are raised without its name, which `naming` adds on the way out."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from estimation.errors import Fault, InputError
from estimation.maths.numerics.arrays import Integers
from estimation.words import count

MOST_SHOWN = 10
_LONGEST_QUOTE = 60


def fault(message: str, place: str = "") -> Fault:
    return Fault("", message, place=place)


def refusal(message: str, place: str = "") -> InputError:
    return InputError([fault(message, place)])


def first_faults(positions: Sequence[int] | Integers, describe: Callable[[int], Fault]) -> list[Fault]:
    """A fault for each of the first few positions, and one that counts the rest."""
    faults = [describe(int(position)) for position in positions[:MOST_SHOWN]]
    if (rest := len(positions) - MOST_SHOWN) > 0:
        faults.append(
            fault(f"There {'is' if rest == 1 else 'are'} {count(rest, 'more fault')} of this kind.")
        )
    return faults


def quoted(text: str) -> str:
    """A cell's text for a message: on one line, and cut if it is long."""
    line = "".join(character if character.isprintable() else " " for character in text[:_LONGEST_QUOTE])
    return f"'{line}{'...' if len(text) > _LONGEST_QUOTE else ''}'"


@contextmanager
def naming(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(replace(found, file=found.file or file) for found in error.faults) from None
