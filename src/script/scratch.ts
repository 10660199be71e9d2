import { lstatSync } from "node:fs";
import { dirname } from "node:path";

/**
 * Whether a path is a working file of the run that owns `folder`: in a temporary folder, or itself a temporary file,
 * that is no older than the run. Such a file is none of the app's, and an undo could not put it back.
 */
export function isScratch(path: string, folder: string): boolean {
  const temporaries = `${dirname(folder).replace(/\/$/, "")}/`;
  if (!path.startsWith(temporaries)) return false;
  const top = temporaries + path.slice(temporaries.length).split("/")[0];
  const born = lstatSync(top, { throwIfNoEntry: false })?.birthtimeMs;
  return top === folder || (born !== undefined && born > 0 && born >= lstatSync(folder).birthtimeMs);
}
