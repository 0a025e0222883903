"""The files by which a host runs the gate and builds the site."""

from pathlib import Path
from typing import NamedTuple

import jinja2

from poverka.files.problems import refusal
from poverka.metrology.text import _

STARTER = Path(__file__).with_name("starter")
HOSTS = {
    "github": ".github/workflows/gate.yml",
    "gitlab": ".gitlab-ci.yml",
    "gitea": ".gitea/workflows/gate.yml",
    "forgejo": ".forgejo/workflows/gate.yml",
    "server": "server/pre-receive",
}


class Hosting(NamedTuple):
    host: str = "github"
    publish: bool = False
    shards: int = 1


def in_a_lab(name: str) -> str:
    """ "dot-" keeps a starter's .gitignore from acting on poverka's own repository."""
    return "." * name.startswith("dot-") + name.removeprefix("dot-").removesuffix(".j2")


def workflows(hosting: Hosting) -> dict[str, str]:
    if (hosting.publish or hosting.shards > 1) and hosting.host not in ("github", "gitlab"):
        raise refusal(
            "usage",
            "",
            _("`--publish` and `--shards` are for github and gitlab. Elsewhere, run `poverka build` on the server"),
        )
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(STARTER),
        variable_start_string="[[",
        variable_end_string="]]",
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    names = (name for name in templates.list_templates(["j2"]) if name.startswith(f"{hosting.host}/"))
    return {in_a_lab(name.partition("/")[2]): templates.get_template(name).render(hosting._asdict()) for name in names}


def host_of(root: Path) -> str | None:
    return next((host for host, file in HOSTS.items() if (root / file).exists()), None)
