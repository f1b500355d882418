// The bits that go with a recording: a second file, or pasted text. Either travels behind the recording.
import { element } from "./dom.js";
import { addFileInput } from "./file-choosers.js";
import { forgetFile, keepFile, keptFile } from "./tab-files.js";

const SLOT = "bits";
const PASTED = "pasted bits";

/**
 * Whether a file is likelier the bits than the recording: by its name, or as only 0s and 1s follow its first line.
 * @param {File} file
 */
async function holdsBits(file) {
  const head = await file.slice(0, 4000).text();
  const body = head.trim().includes("\n") ? head.slice(head.indexOf("\n")) : head;
  return /^[01\s,;[\]]+$/.test(body) || /(^|[^a-z])bits\.[a-z]+$/i.test(file.name.replace(/\d+[_ -]?bits/i, ""));
}

/**
 * Tells one or two dropped files apart. Of two that look alike, the bits are the smaller.
 * @param {File[]} files
 * @returns {Promise<{recording?: File, bits?: File}>}
 */
export async function sorted(files) {
  const [small, large] = [...files].sort((a, b) => a.size - b.size);
  if (!large) return (await holdsBits(small)) ? { bits: small } : { recording: small };
  const isSwapped = (await holdsBits(large)) && !(await holdsBits(small));
  return isSwapped ? { recording: small, bits: large } : { recording: large, bits: small };
}

export class SentBits {
  /** @type {File | null} */
  file = null;
  /** @type {Promise<void> | null} */
  keeping = null;

  /**
   * @param {HTMLElement} card
   * @param {() => void} changed
   */
  constructor(card, changed) {
    this.changed = changed;
    /** @type {HTMLInputElement} */
    this.box = Object.assign(element("input"), { placeholder: "or paste bits", autocomplete: "off", spellcheck: false });
    this.box.setAttribute("aria-label", "The bits that were sent");
    this.box.addEventListener("change", () => this.take(this.box.value.trim() ? new File([this.box.value], PASTED) : null));
    /** @type {HTMLElement} */
    this.chip = element("span", "bits-file");
    /** @type {HTMLButtonElement} */
    this.remove = Object.assign(element("button", "quiet", "Remove"), { hidden: true, onclick: () => this.take(null) });
    this.remove.setAttribute("aria-label", "Remove the bits");
    const chooser = /** @type {HTMLElement} */ (card.querySelector("[data-upload=bits]"));
    addFileInput(chooser, (file) => this.take(file));
    chooser.after(element("span", "sent-bits", this.box, this.chip, this.remove));
  }

  /** @param {File | null} file */
  take(file) {
    this.hold(file);
    this.changed();
  }

  /** @param {File | null} file */
  hold(file) {
    this.keeping = file ? keepFile(SLOT, file, file.size) : forgetFile(SLOT);
    this.show(file);
  }

  async restore() {
    const file = await keptFile(SLOT);
    if (!file || this.file) return;
    if (file.name === PASTED) this.box.value = await file.text();
    this.show(file);
  }

  /** @param {File | null} file */
  show(file) {
    const isChosen = Boolean(file) && file?.name !== PASTED;
    this.file = file;
    if (isChosen || !file) this.box.value = "";
    this.box.hidden = isChosen;
    this.remove.hidden = !isChosen;
    this.chip.textContent = isChosen ? `“${file?.name}”` : "";
  }
}
