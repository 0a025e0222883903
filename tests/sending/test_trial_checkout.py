"""The checkout that a large lab keeps holds just the commit that is asked for, whatever became of it meanwhile."""

import pytest

from poverka.sending import trial_checkout
from poverka.sending.clone import Clone
from tests.support import tree

MISHAPS = {
    "a changed file": ("a.txt", "changed"),
    "a stray file": ("instruments/stray.yaml", "type: x"),
    "a killed git": (".git/index.lock", ""),
    "a lost HEAD": (".git/HEAD", ""),
    "a damaged index": (".git/index", "damaged"),
}


def commit(lab, name):
    (lab.root / name).write_text(name)
    lab.git("add", name)
    lab.git("commit", "-qm", name)
    return Clone(lab.root).head


def lab_files(root):
    return {name: data for name, data in tree(root).items() if not name.startswith(".git/")}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_kept_checkout_is_mended_and_the_clone_is_untouched(lab, monkeypatch, mishap):
    monkeypatch.setattr(trial_checkout, "KEPT_FROM", 0)
    lab.git("init", "-qb", "main")
    first = commit(lab, "a.txt")
    second = commit(lab, "b.txt")
    with trial_checkout.trial_checkout(Clone(lab.root), second) as kept:
        assert lab_files(kept) == {"a.txt": b"a.txt", "b.txt": b"b.txt"}

    name, text = MISHAPS[mishap]
    (kept / name).parent.mkdir(exist_ok=True)
    (kept / name).write_text(text)
    with trial_checkout.trial_checkout(Clone(lab.root), first) as again:
        assert again == kept
        assert lab_files(again) == {"a.txt": b"a.txt"}
    assert (Clone(lab.root).branch, Clone(lab.root).head) == ("main", second)
