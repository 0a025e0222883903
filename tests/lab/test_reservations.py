"""One thread at a time changes an instrument, and others go on beside it."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from poverka.files.problems import LabError
from poverka.lab.reservations import reserved


def another_thread_gets(root, *instruments):
    def reserve():
        with reserved(root, instruments, patience=0):
            return True

    with ThreadPoolExecutor(1) as other:
        try:
            return other.submit(reserve).result()
        except LabError as error:
            assert [problem.code for problem in error.problems] == ["busy"]
            return False


def test_only_the_reserved_instrument_waits_however_its_id_is_spelt(tmp_path):
    with reserved(tmp_path, ["мановакуумметр-й"]):
        assert not another_thread_gets(tmp_path, "Мановакуумметр-и\u0306")
        assert not another_thread_gets(tmp_path, "other", "мановакуумметр-й")
        assert another_thread_gets(tmp_path, "other")
        assert another_thread_gets(tmp_path / "another lab", "мановакуумметр-й")


def test_an_inner_block_gives_back_only_what_it_added_even_when_it_fails(tmp_path):
    with reserved(tmp_path, ["a"]):
        with pytest.raises(ZeroDivisionError), reserved(tmp_path, ["a", "b"]):
            raise ZeroDivisionError
        assert not another_thread_gets(tmp_path, "a")
        assert another_thread_gets(tmp_path, "b")
    assert another_thread_gets(tmp_path, "a")
