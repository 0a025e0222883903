"""The files by which a host runs the gate and builds the site.

They are made from the Jinja templates in starter/<host>/. starter/common/ holds the files that every new lab gets.
"""

import json
from pathlib import Path
from typing import NamedTuple

import jinja2

from poverka.files import disk
from poverka.files.problems import refusal
from poverka.files.yamltree import parse_yaml
from poverka.git.main_line import USUAL_NAMES, main_branch
from poverka.lab.layout import LAB_FILE
from poverka.metrology.text import _

STARTER = Path(__file__).with_name("starter")
STARTER_SETTINGS = STARTER / "common" / LAB_FILE
TEMPLATE_SUFFIX = ".j2"

# Each host, with the file by which a lab is known to use it.
HOSTS = {
    "github": ".github/workflows/gate.yml",
    "gitlab": ".gitlab-ci.yml",
    "gitea": ".gitea/workflows/gate.yml",
    "forgejo": ".forgejo/workflows/gate.yml",
    "server": "server/pre-receive",
}
_HOSTS_THAT_BUILD = ("github", "gitlab")  # whose workflows build the site too
PUBLISHING_WORKFLOW = ".github/workflows/publish.yml"  # the one file that must spell out the main line's name


class Hosting(NamedTuple):
    """Where a lab's CI runs, and what it does with the site. The templates get these fields."""

    host: str = "github"  # a key of HOSTS
    publish: bool = False  # on the host's Pages
    shards: int = 1  # parts that are built at once
    public: bool = False  # the public site goes on the host's Pages, or to a forge's branch `pages`
    has_public_url: bool = False  # so the public site is built, even if it is to be served from elsewhere


def workflows(hosting: Hosting, root: Path) -> dict[str, str]:
    """The CI files for a host, by their paths in the lab. `root` is the lab's folder, which need not exist yet."""
    _refuse_impossible(hosting)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(STARTER),
        variable_start_string="[[",  # the workflows use {{ }} themselves
        variable_end_string="]]",
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    main = main_branch_in_yaml(root)
    files = {}
    for template in templates.list_templates():
        folder, _slash, name = template.partition("/")
        if folder == hosting.host and name.endswith(TEMPLATE_SUFFIX):
            files[name_in_lab(name)] = templates.get_template(template).render(hosting._asdict(), main=main)
    return {name: text for name, text in files.items() if text}  # one that is not wanted comes out empty


def _refuse_impossible(hosting: Hosting) -> None:
    if (hosting.publish or hosting.shards > 1) and hosting.host not in _HOSTS_THAT_BUILD:
        message = _(
            "`--publish` and `--shards` are for github and gitlab. Elsewhere, run `poverka build` on the server"
        )
        raise refusal("usage", "", message)
    if hosting.public and hosting.host == "server":
        raise refusal("usage", "", _("a plain server has no workflows. Run `poverka build --public` there each day"))
    if hosting.public and hosting.publish:
        raise refusal("usage", "", _("a repository has one Pages site. Give `--public` or `--publish`, and not both"))


def main_branch_in_yaml(root: Path) -> str:
    """The name of a lab's main line, as a workflow spells it. An unusual one is quoted, lest it be read as a number."""
    name = main_branch(root) if (root / ".git").exists() else USUAL_NAMES[0]
    return name if name in USUAL_NAMES else json.dumps(name, ensure_ascii=False)


def name_in_lab(starter_name: str) -> str:
    """The name that a starter's file gets in a lab.

    A leading dot is written "dot-" there, or a starter's .gitignore would act on poverka's own repository.
    """
    name = starter_name.removesuffix(TEMPLATE_SUFFIX)
    if name.startswith("dot-"):
        return "." + name.removeprefix("dot-")
    return name


def host_of(root: Path) -> str | None:
    """The host whose CI files a lab has. None if it has none."""
    for host, file in HOSTS.items():
        if (root / file).exists():
            return host
    return None


def has_public_url(root: Path) -> bool:
    """Whether lab.yaml gives a public site. Nothing else of it is read, as an upgrade may be about to mend the rest."""
    data = disk.read_bytes(root, LAB_FILE, disk.MAX_YAML_BYTES)
    return bool(parse_yaml(data, LAB_FILE, []).get("public_url").value)
