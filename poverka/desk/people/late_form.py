"""A form that was sent after its sign-in had ended. It travels through the sign-in page, so that no typing is lost."""

from flask import request
from pydantic import BaseModel, ValidationError

from poverka.desk.pages import current_url, is_desk_path


class LateForm(BaseModel):
    address: str
    fields: list[tuple[str, str]]

    @classmethod
    def of_request(cls) -> "LateForm | None":
        """This request's form. None if it holds a password, which no page may repeat, or a file, which none can."""
        has_file = any(upload.filename for _name, upload in request.files.items(multi=True))
        has_password = any("password" in name and value for name, value in request.form.items())
        if has_file or has_password:
            return None
        return cls(address=current_url(), fields=list(request.form.items(multi=True)))

    @classmethod
    def parse(cls, text: str) -> "LateForm | None":
        """From the sign-in page's hidden box. None unless it is a form for this desk."""
        try:
            form = cls.model_validate_json(text)
        except ValidationError:
            return None
        return form if is_desk_path(form.address) else None
