"""From the rows of one mode and channel to a `Loading`: zeros subtracted, machines merged."""

from dataclasses import replace

import numpy as np

from poverka.metrology.declarations import Role
from poverka.metrology.findings import Findings
from poverka.metrology.fits import Array
from poverka.metrology.inputs import Inputs, Missing, Rows, Unusable
from poverka.metrology.text import _
from poverka.procedures import common
from poverka.procedures.mp_4_28_047_2025.budget import OFF_STEP, Loading

SERIES = ("x1", "x2", "x3", "x4", "x5", "x6")
MACHINE = Role("machine", _("Force machine"), (common.RELATIVE_ERROR,))
_ZERO_OF = [0, 1, 2, 2, 4, 4]  # x4 and x6 take the zeros of x3 and x5


def split(rows: Rows, column: str) -> dict[str, Rows]:
    """Rows by the text in an optional column, which must be filled in all of them or in none."""
    texts = rows.texts(column)
    if any(texts) and not all(texts):
        raise Unusable(rows.place(texts.index(""), column), _("the cell is empty. Fill it in every row, or in none"))
    return {text: rows.where(rows.columns[column] == text) for text in dict.fromkeys(texts)}


def _one_machine(rows: Rows, nominal: float, reversible: bool, out: Findings) -> tuple[Array, Array, float]:
    """One machine's shares of the nominal force, its signals less their zeros, and its largest zero drift."""
    force = rows["force"]
    rows.refuse_outside("force", 0, nominal * (1 + OFF_STEP))
    if force[0] != 0:
        raise Unusable(rows.place(0, "force"), _("the first row must be the zero before loading, at force 0"))
    closed = len(rows) > 1 and force[-1] == 0
    if not closed:
        why = _("the last row must be the zero after loading, at force 0. Enter it")
        out.missing.append(Missing(rows.place(len(rows) - 1, "force"), why))
    loaded = np.arange(1, len(rows) - closed)
    steps = rows.where(loaded)
    if not len(steps):
        raise rows.too_few(4)
    steps.refuse(steps["force"] == 0, "force", _("only the first and the last row may be at force 0"))
    steps.refuse_repeats("force")

    raw = np.array([rows[name] for name in SERIES])
    top = int(force.argmax())
    wanted = np.zeros(raw.shape, dtype=bool)
    wanted[[0, 1, 2, 4], : len(rows) - closed] = True
    if reversible:
        raw[[3, 5], top] = np.where(np.isnan(raw[[3, 5], top]), raw[[2, 4], top], raw[[3, 5], top])
        wanted[3::2, loaded] = True
    after = [0, 1, 3, 5] if reversible else [0, 1, 2, 4]
    wanted[after, -1] |= closed
    for series, row in np.argwhere(wanted & np.isnan(raw)).tolist():
        out.missing.append(Missing(rows.place(row, SERIES[series])))

    x = raw - raw[_ZERO_OF, :1]
    drifts = np.nan_to_num(x[after, -1]) if closed else np.zeros(1)
    direction = np.sign(np.nansum(x[:, loaded]))
    for name, signals in zip(SERIES, x[:, loaded], strict=True):
        steps.refuse(signals * direction <= 0, name, common.NO_SIGNAL)
    taken = ~np.isnan(x[0::2, loaded]).all(axis=0)
    return steps["force"][taken] / nominal, x[:, loaded][:, taken], float(drifts[np.abs(drifts).argmax()])


def _creep(given: Inputs, mode: str, channel: str) -> float:
    rows = given.tables["creep"].complete("at_30s", "at_300s")
    keys = zip(rows.texts("mode"), rows.texts("channel"), strict=True)
    rows = rows.where(np.array([key == (mode, channel) for key in keys]))
    if len(rows) > 1:
        raise Unusable(rows.place(1, "mode"), _("this mode and channel are in the table twice. Keep one row"))
    if not len(rows):
        why = _("there is no row for {mode}. Enter its creep", mode=f"{mode} {channel}".strip())
        raise Missing(rows.place(), why)
    return float(rows["at_300s"][0] - rows["at_30s"][0])


def read_loading(rows: Rows, channel: str, given: Inputs, out: Findings) -> Loading:
    reversible = not np.isnan([rows["x4"], rows["x6"]]).all()
    creep = None
    if not reversible:
        creep = float("nan")
        with out.step():
            creep = _creep(given, rows.name, channel)
    shares, signals, drifts, errors = [], [], [], []
    roles: list[str] = []
    for role, part in split(rows, "machine").items():
        if role and role not in given.scope.roles:
            why = _("“{role}” is not a role under `standards` in session.yaml. Add it there", role=role)
            raise Unusable(part.place(0, "machine"), why)
        share, x, drift = _one_machine(part, given.spec["nominal_force"], reversible, out)
        shares.append(share)
        signals.append(x)
        drifts.append(drift)
        roles += [role or MACHINE.name] * len(share)
        errors += [given.day.figures(replace(MACHINE, name=role or MACHINE.name))["relative_error"]] * len(share)
    share = np.concatenate(shares)
    if len(set(share.tolist())) < 2:
        raise rows.too_few(4)
    order = np.argsort(share, kind="stable")
    machines = [roles[i] for i in order]
    return Loading(
        share[order], np.hstack(signals)[:, order], machines, np.array(errors)[order], max(drifts, key=abs), creep
    )
