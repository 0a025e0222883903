"""Remembers what a procedure file says of a card or a scope.

Each such answer takes computing the whole file, and a draft's form asks the same dozen questions at every keystroke.
"""

import pickle
from collections.abc import Callable
from copy import deepcopy
from typing import TypeVar

Argument = TypeVar("Argument")
Answer = TypeVar("Answer")

_MOST_ANSWERS = 256  # for one question


def remembered(question: Callable[[Argument], Answer]) -> Callable[[Argument], Answer]:
    """The same pure function, which answers an argument that it has met from memory.

    The arguments hold dicts and arrays, which cannot be hashed, so each is known by its pickle. None is ever unpickled.
    """
    answers: dict[bytes, Answer] = {}

    def ask(argument: Argument) -> Answer:
        key = pickle.dumps(argument)
        try:
            answer = answers[key]
        except KeyError:
            answer = question(argument)
            if len(answers) >= _MOST_ANSWERS:
                answers.clear()
            answers[key] = answer
        return deepcopy(answer)  # the caller may change it

    return ask
