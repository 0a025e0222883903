"""Joining two people's changes to one text."""

from hypothesis import given
from hypothesis import strategies as st

from poverka.files.line_merge import Clash, Side, merge_lines

TEXTS = st.lists(st.sampled_from(["a", "b", "c", ""]), max_size=8).map("\n".join)


def test_changes_to_lines_apart_are_both_kept():
    merged = merge_lines("a\nb\nc\nd\n", "A\nb\nc\nd\n", "a\nb\nd\ne\n")
    assert merged == ("A\nb\nd\ne\n", [])


def test_one_line_changed_in_two_ways_clashes_and_the_choice_is_only_about_that_line():
    texts = ("a\nb\nc\nd\ne", "mine\nb\nC\nd\ne", "theirs\nb\nc\nd\nE")
    assert merge_lines(*texts) == ("mine\nb\nC\nd\nE", [Clash("mine", "theirs")])
    assert merge_lines(*texts, Side.THEIRS).text == "theirs\nb\nC\nd\nE"


def test_a_line_that_one_deletes_and_the_other_changes_clashes():
    assert merge_lines("a\nb\nc", "a\nc", "a\nB\nc").clashes == [Clash("", "B")]


@given(TEXTS, TEXTS)
def test_a_change_that_only_one_has_made_or_both_alike_is_the_result(base, changed):
    for mine, theirs in ((changed, base), (base, changed), (changed, changed)):
        assert merge_lines(base, mine, theirs) == (changed, [])
