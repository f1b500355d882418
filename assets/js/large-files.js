// Sends a file as the body of a request, and follows the lines of the reply (see ui/requests/large_files.py).
import { site } from "./dom.js";

// About what gunicorn and nginx take. The roles of 500 columns need a quarter of it.
const LONGEST_ADDRESS = 8000;

const lastLine = (text) => {
  try {
    return JSON.parse(text.trimEnd().split("\n").at(-1));
  } catch {
    return null; // It has not arrived whole.
  }
};

/**
 * `progress` hears a stage's name and the share of it that is done. Aborting resolves the `reply` to null.
 * A `second` file follows the first in the body. `soFar` hears each result that comes before the last.
 */
export function sendFile(name, file, fields, progress, second, soFar) {
  const address = `${site.root}file/${name}?${new URLSearchParams(second ? { ...fields, second: second.size } : fields)}`;
  const request = new XMLHttpRequest();
  const reply = new Promise((resolve) => {
    request.upload.onprogress = ({ loaded, total }) => progress("Sending", loaded / total);
    let heard = -1;
    request.onprogress = () => {
      const text = request.responseText;
      const start = text.lastIndexOf('{"progress":1,"soFar":');
      const end = text.indexOf("\n", start);
      if (start > heard && end > 0) {
        heard = start;
        soFar?.(JSON.parse(text.slice(start, end)).soFar);
      }
      const share = lastLine(request.responseText)?.progress;
      if (share !== undefined) progress(share < 1 ? "Reading" : "Fitting", share);
    };
    request.onabort = () => resolve(null);
    request.onerror = () => resolve({ error: "The file did not reach the server. If it has changed, choose it again." });
    request.onload = () => {
      const last = request.status === 200 && lastLine(request.responseText);
      if (last && last.progress === undefined) resolve(last);
      else if (request.status === 413) resolve({ error: "The file is larger than the server, or its proxy, allows." });
      else if (address.length > LONGEST_ADDRESS) resolve({ error: "Too many units were typed to send. Write them in the file's header." });
      else resolve({ error: "The server could not answer. Try again." });
    };
  });
  request.open("POST", address);
  request.setRequestHeader("Content-Type", "application/octet-stream");
  request.send(second ? new Blob([file, second]) : file);
  return { reply, abort: () => request.abort() };
}
