// The links and forms of a draft's page, and the files that are dropped on it. Nothing leaves the page while something
// typed is unsaved, or a paste's leftovers are undecided.

import {appendElement, byId} from "./dom.js";

const TABLE_FILE = /\.(csv|tsv|txt|xlsx|xls|ods|parquet)$/i;

export class Leaving {
  constructor(page) {
    this.page = page; // the DraftPage
    this.isSubmitting = false;
    addEventListener("click", (event) => this.handleLink(event));
    page.element.addEventListener("submit", (event) => this.submitWhenSaved(event));
    page.element.addEventListener("change", (event) => {
      if (event.target.type === "file") this.upload(event.target.form);
    });
    addEventListener("drop", (event) => this.handleDrop(event));
    addEventListener("dragover", (event) => {
      if (event.dataTransfer.types.includes("Files")) event.preventDefault(); // which allows the drop
    });
    addEventListener("beforeunload", (event) => {
      const hasUnsaved = page.copies.some((copy) => copy.hasUnsaved);
      if (hasUnsaved || this.gridWithLeftovers()) event.preventDefault(); // which asks the verifier
    });
    addEventListener("pageshow", (event) => {
      if (event.persisted) location.reload(); // Back has brought the page as it was, without its locks
    });
  }

  gridWithLeftovers() {
    return this.page.grids.find((grid) => grid.hasLeftovers);
  }

  /** Save, and tell whether the page may be left. If not, the focus goes to what must be decided first. */
  async mayLeave() {
    const isSaved = await this.page.saveAll();
    const undecided = this.gridWithLeftovers()?.section.querySelector('[data-if="leftovers"]') ?? byId("pv-conflict");
    if (!undecided.hidden) undecided.focus();
    return isSaved && undecided.hidden;
  }

  async handleLink(event) {
    const link = event.target.closest("a[href]:not([target])");
    if (!link || event.defaultPrevented || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (link.dataset.go) {
      this.page.goTo(link.dataset.go, link.closest("[data-draft]")?.dataset.draft);
      return;
    }
    const isInHeader = !this.page.element.contains(link); // such a link leads away all the same, once that is confirmed
    earlyKeys.noteLeaving(link);
    if ((await this.mayLeave()) || isInHeader) {
      location.assign(link.href);
    } else {
      earlyKeys.noteStaying();
    }
  }

  async submitWhenSaved(event) {
    const form = event.target;
    const button = event.submitter;
    event.preventDefault();
    if (this.isSubmitting) return;
    this.isSubmitting = true;
    this.isSubmitting = await this.mayLeave();
    if (!this.isSubmitting) return;

    for (const input of form.querySelectorAll('[name="version"]')) {
      input.value = this.page.copyOf(input.dataset.draft).state.version;
    }
    // A form that a script submits does not know which of its buttons was pressed.
    if (button?.name) appendElement(form, "input", {type: "hidden", name: button.name, value: button.value});
    if (button?.hasAttribute("formaction")) form.action = button.formAction;
    document.body.classList.add("pv-busy");
    form.submit();
  }

  /** Send the files that are chosen in a form, asking first if they would replace readings. */
  upload(form) {
    const input = form.elements.file;
    const grid = this.page.grids.find(({section}) => section.contains(form));
    if (input.files.length > 0 && (!grid?.hasReadings || confirm(this.page.words.replace))) {
      form.requestSubmit();
    } else {
      input.value = "";
    }
  }

  /** One table's file that is dropped on a grid takes its place. Anything else is attached. A tray takes no files. */
  handleDrop(event) {
    const files = event.dataTransfer.files;
    if (files.length === 0) return;
    event.preventDefault();
    const isTable = files.length === 1 && TABLE_FILE.test(files[0].name);
    const gridForm = event.target.closest(".pv-readings")?.querySelector("form");
    const form = isTable && gridForm ? gridForm : byId("attachments");
    if (!form) {
      this.page.tell(this.page.words.noFiles);
      return;
    }
    form.elements.file.files = files;
    this.upload(form);
  }
}
