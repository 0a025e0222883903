// The keys of tray_serials.html: Enter goes to the next line's serial, as a scanner's does, and on an empty line or the
// last it sends the form.

const form = document.getElementById("pv-serials");
const serials = [...form.querySelectorAll('[name^="serial-"]')];

function handleEnter(event) {
  if (event.key !== "Enter" || !event.target.matches("input:not([type=radio])")) return;
  const line = serials.findIndex((serial) => serial.closest("tr").contains(event.target));
  const next = serials[line + 1];
  const isEmptyLine = line >= 0 && serials[line].value.trim() === "";
  if (isEmptyLine || !next) return;
  event.preventDefault();
  focusToReplace(next);
}

form.addEventListener("keydown", handleEnter);
