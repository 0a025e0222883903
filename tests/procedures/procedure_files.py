"""A procedure's file on a bench, for the tests of the language."""

from datetime import date

import yaml

from poverka.files.problems import LabError
from poverka.lab.cards import typed_spec, with_units
from poverka.lab.models import Card
from poverka.metrology.declarations import Scope
from poverka.procedures.catalogue import LabCatalogue, compile_file
from tests.fixtures.synthetic import write_yaml

HEAD = "designation: МП 1\ntitle: Проба\n"
EXAMPLES = "examples: [{name: a, expect: {verdict: fit}}]\n"
FOLDER = "measurements/item/2025-06-10"


def mistakes(text):
    """The problems of a file, whose lines are counted without its head."""
    try:
        compile_file("own", (text.lstrip("\n") + "\n" + HEAD + EXAMPLES).encode(), "procedures/own.yaml")
    except LabError as error:
        assert all(problem.sentence("ru") != problem.sentence("en") for problem in error.problems)
        return error.problems
    return []


def session(lab, text, *, spec=None, day=date(2025, 6, 10), tables=None, instrument="item", id="own", **more):
    """Write a procedure, unless `text` is None, then a card and a session. Returns the session's folder.

    A text without a designation gets a head and an example. A table may be one line, with a space between its rows.
    """
    if text is not None:
        (lab.root / "procedures").mkdir(exist_ok=True)
        whole = text if "designation" in text else HEAD + text + "\n" + EXAMPLES
        (lab.root / f"procedures/{id}.yaml").write_text(whole, "utf-8")
    card = {
        "name": "Прибор",
        "type": "Т",
        "serial": instrument,
        "procedure": id,
        "interval_months": 12,
        "spec": spec or {},
        "owner": "Владелец",
        "registry_number": "00000-00",
    }
    write_yaml(lab.root / f"instruments/{instrument}.yaml", card)
    folder = lab.root / f"measurements/{instrument}/{day}"
    conditions = {"temperature": 21, "humidity": 50, "pressure": 100} | more.pop("conditions", {})
    write_yaml(
        folder / "session.yaml", {"kind": "periodic", "verifier": "verifier-1", "conditions": conditions, **more}
    )
    for name, rows in (tables or {}).items():
        is_one_line = " " in rows and "\n" not in rows
        content = "\n".join(rows.split()) if is_one_line else rows
        (folder / f"{name}.csv").write_text(content, "utf-8")
    return folder


def from_example(lab, id, instrument="item", n=0, **more):
    """A session of a packaged or lab's procedure that repeats one of its examples."""
    procedure = LabCatalogue(lab.root)[id]
    example = procedure.examples[n]
    inputs = example.given
    card = Card(name="", type="", serial="", spec=inputs["spec"])
    scope = Scope(typed_spec(card, procedure, ""))
    standards = {}
    for role in procedure.roles:
        given = inputs["standards"].get(role.name, {})
        standards[role.name] = []
        for number, figures in enumerate(given if isinstance(given, list) else [given], start=1):
            spec = with_units(figures, role.figures, scope)
            standards[role.name].append(lab.standard(f"{instrument}-{role.name}-{number:02}", **spec))
    return session(
        lab,
        None,
        id=id,
        instrument=instrument,
        spec=inputs["spec"],
        tables=inputs["tables"],
        standards=standards,
        kind=example.kind,
        conclusion="unfit" if example.verdict == "unfit" else "fit",
        observations=inputs["observations"],
        operations={operation.name: "pass" for operation in procedure.operations if operation.required is True},
        conditions={"water_temperature": 15} if id.endswith("starter-water-meter") else {},
        **more,
    )


def dumped(**sections):
    return yaml.safe_dump(sections, allow_unicode=True, sort_keys=False)
