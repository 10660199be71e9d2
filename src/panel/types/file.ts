import type { FileContent } from "../model.js";

/** Media type, extensions, and how its content starts, as Latin-1. */
const KINDS: readonly (readonly [string, string, string?])[] = [
  ["image/png", "png", "\x89PNG"],
  ["image/jpeg", "jpg jpeg", "\xff\xd8\xff"],
  ["image/gif", "gif", "GIF8"],
  ["image/webp", "webp"],
  ["image/avif", "avif"],
  ["image/bmp", "bmp"],
  ["image/tiff", "tif tiff"],
  ["image/svg+xml", "svg"],
  ["image/x-icon", "ico"],
  ["image/vnd.microsoft.icon", "ico"],
  ["application/pdf", "pdf", "%PDF-"],
  ["application/zip", "zip", "PK\x03\x04"],
  ["application/gzip", "gz tgz", "\x1f\x8b"],
  ["application/json", "json"],
  ["text/css", "css"],
  ["text/csv", "csv"],
  ["text/html", "html htm"],
];

/** Whether a file is of a kind in an `accept` list. What cannot be told from its name or its first bytes passes. */
export function isAccepted(file: FileContent, accept: readonly string[]): boolean {
  const name = file.name?.toLowerCase().replace(/.*\//, "") ?? "";
  const head = Buffer.from(file.bytes.subarray(0, 512)).toString("latin1");
  const byContent = KINDS.filter(([, , start]) => start !== undefined && head.startsWith(start));
  const byName = KINDS.filter(([, extensions]) => extensions.split(" ").some((end) => name.endsWith(`.${end}`)));
  const kinds = byContent.length > 0 ? byContent : byName;
  if (accept.length === 0 || (kinds.length === 0 && !name.includes("."))) return true;
  return accept.some((entry) => {
    const wanted = entry.trim().toLowerCase();
    if (!wanted.includes("/")) {
      const end = wanted.replace(/^\*?\.?/, "");
      return name.endsWith(`.${end}`) || kinds.some(([, extensions]) => extensions.split(" ").includes(end));
    }
    if (wanted === "*/*") return true;
    if (wanted === "text/plain" || wanted === "text/*") return byContent.length === 0 && !head.includes("\0");
    const fits = ([type]: (typeof KINDS)[number]): boolean => type === wanted || type.replace(/\/.*/, "/*") === wanted;
    return kinds.length > 0 ? kinds.some(fits) : !KINDS.some(fits);
  });
}
