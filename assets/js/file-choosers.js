// The native input behind each button that opens a file.

/**
 * It has no `accept`, since iOS greys out the endings that it does not know. The server tells a file by its content.
 * @param {HTMLElement} label
 * @param {(file: File) => unknown} take
 */
export function addFileInput(label, take) {
  const input = Object.assign(document.createElement("input"), { type: "file", className: "unseen" });
  input.addEventListener("change", async () => {
    const file = input.files?.[0];
    if (file) await take(file);
    input.value = ""; // So that choosing the same file again, once mended, counts as a change.
  });
  label.append(input);
}
