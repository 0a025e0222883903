"""What one person has changed in a form of a card or of the lab, while others may have changed the same file.

A form carries the texts that it was shown with. Only the boxes that differ from those are saved, so a form that has
lain open never undoes what was saved meanwhile. Two changes to one box, or to one group of boxes, are a conflict.
"""

from collections.abc import Mapping

from flask import request
from pydantic import BaseModel, ValidationError

from poverka.desk.boxes import box_name, make_boxes
from poverka.files.problems import LabError, Problem
from poverka.files.yamledit import Keys
from poverka.metrology.declarations import Field
from poverka.metrology.text import _


class ShownForm(BaseModel):
    """A form as it was shown. It comes back in the hidden input `shown`."""

    texts: dict[str, str]  # by the boxes' names
    blank: str  # the group of empty boxes for one more certificate or verifier, such as "certificates.2"


class FormEdit:
    """This request's changes to a form whose file now has these `texts`."""

    def __init__(self, cells: Mapping[Keys, Field], texts: Mapping[Keys, str], blank: Keys) -> None:
        self._keys = {box_name(keys): keys for keys in cells}
        boxes = make_boxes(cells, texts)
        self.now = ShownForm(texts={name: box.text for name, box in boxes.items()}, blank=box_name(blank))
        self._sent_with = _shown_with_request()
        self._before = self._sent_with or self.now
        self.typed = self._changed_cells()

    def _changed_cells(self) -> dict[Keys, str]:
        """What was typed for one more goes to today's empty boxes: somebody may have filled those shown."""
        changed = {}
        for name, shown_text in self._before.texts.items():
            sent = request.form.get(name, shown_text).replace("\r", "")
            name_now = self.now.blank + name.removeprefix(self._before.blank) if self._was_blank(name) else name
            if sent != shown_text and name_now in self._keys:
                changed[self._keys[name_now]] = sent
        return changed

    def _was_blank(self, name: str) -> bool:
        return name.startswith(f"{self._before.blank}.")

    def version_to_save(self, version_now: str) -> str:
        """The file's version to save these changes over. Raises LabError where another's would be overwritten."""
        if self._sent_with is None:
            return request.form.get("version", "")
        changed_groups = {
            _group_of(keys) for keys, text in self.typed.items() if self.now.texts[box_name(keys)] != text
        }
        conflicts = []
        for name, shown_text in self._before.texts.items():
            text_now = self.now.texts.get(name, shown_text)
            if text_now != shown_text and not self._was_blank(name) and _group_of(self._keys[name]) in changed_groups:
                message = _(
                    "it was changed meanwhile to “{text}”. Check what stands here, and save again", text=text_now
                )
                conflicts.append(Problem("conflict", "", message, column=name))
        if conflicts:
            raise LabError(*conflicts)
        return version_now


def _shown_with_request() -> ShownForm | None:
    try:
        return ShownForm.model_validate_json(request.form.get("shown", ""))
    except ValidationError:
        return None


def _group_of(keys: Keys) -> Keys:
    """The boxes that make sense only together, such as a unit and a range, or one certificate's dates."""
    return keys[:-1] or keys
