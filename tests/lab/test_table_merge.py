"""Two people's changes to one table. A row is written as its cells between spaces, with a dash for an empty one."""

from random import Random

import pytest

from poverka.lab.table_merge import Clash, merge_tables


def table(text):
    return [[cell.strip("-") for cell in row.split()] for row in text.split("|") if row.strip()]


@pytest.mark.parametrize(
    ("base", "mine", "theirs", "merged"),
    [
        ("0 - - | 4 - -", "0 a - | 4 - -", "0 - b | 4 c -", "0 a b | 4 c -"),
        ("0 - | 4 - | 8 -", "0 - | 4 - | 8 a", "0 - | 2 b | 4 - | 8 -", "0 - | 2 b | 4 - | 8 a"),
        ("0 - | 4 - | 8 -", "0 - | 4 a | 8 -", "4 - | 8 - | 9 -", "4 a | 8 - | 9 -"),
        ("0 - | 4 - | 0 -", "0 - | 4 - | 0 a", "0 b | 4 - | 0 -", "0 b | 4 - | 0 a"),
        ("5 - | 5 - | 5 -", "5 a | 5 - | 5 -", "5 - | 5 - | 5 b", "5 a | 5 - | 5 b"),
        ("0 a | 4 b", "0 - | 4 b", "0 a | 4 c", "0 - | 4 c"),
        ("0 a", "0 a | 4 b", "0 a | 8 c", "0 a | 8 c | 4 b"),
        ("0 a -", "0 a - | 4 b -", "0 a - | 4 - c", "0 a - | 4 b c"),
        ("0 a | 4 b", "0 a", "0 c | 4 b", "0 c"),
    ],
)
def test_changes_to_different_cells_and_rows_are_all_kept(base, mine, theirs, merged):
    result = merge_tables(table(base), table(mine), table(theirs))
    assert (result.rows, result.clashes, result.keeps_deleted_row) == (table(merged), [], False)


def test_a_cell_that_both_changed_keeps_their_text_and_is_reported_by_my_row():
    result = merge_tables(table("0 - | 4 a"), table("0 b | 4 c"), table("2 - | 0 - | 4 d"))
    assert result.rows == table("2 - | 0 b | 4 d")
    assert result.origins == [None, 0, 1]
    assert result.clashes == [Clash(row=1, column=1, base="a", theirs="d")]


@pytest.mark.parametrize(("mine", "theirs"), [("0 -", "0 - | 4 a"), ("0 - | 4 a", "0 -")])
def test_a_deleted_row_stays_if_the_other_has_typed_in_it(mine, theirs):
    result = merge_tables(table("0 - | 4 -"), table(mine), table(theirs))
    assert (result.rows, result.keeps_deleted_row) == (table("0 - | 4 a"), True)


@pytest.mark.parametrize("seed", range(50))
def test_every_reading_stays_at_its_point_and_sending_again_changes_nothing(seed):
    random = Random(seed)
    base = [[str(point), "", ""] for point in range(0, 80, 10)]

    def typed(column):
        rows = [list(row) for row in base]
        for point in random.sample(range(column, 80, 10), 2):
            rows.append([str(point), "", ""])
        for row in random.sample(rows, 5):
            row[column] = f"{row[0]}/{column}"
        return sorted(rows, key=lambda row: int(row[0]))

    mine, theirs = typed(1), typed(2)
    for rows, column in ((mine, 1), (theirs, 2)):
        for row in rows:
            if row[0].endswith(str(column)):
                row[column] = f"{row[0]}/{column}"
    merged = merge_tables(base, mine, theirs)
    assert merged.clashes == []
    readings = {(row[0], text) for row in mine + theirs for text in row[1:] if text}
    assert {(row[0], text) for row in merged.rows for text in row[1:] if text} == readings
    assert merge_tables(base, mine, merged.rows).rows == merged.rows
