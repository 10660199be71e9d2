// The ways in which a part reads its values. Each gives bytes, so that the cache can hash them and look again.

import { LIMITS } from "../../../problems/limits.js";
import { isMissing, readFile } from "../../../system/files.js";
import { join } from "../../../system/join.js";
import { type KeptSearch, searchDirectory } from "../../../system/ldap.js";

export const APPS = "/etc/yunohost/apps";

export interface Place {
  readonly root: string;
  /** A folder such as that of the logs is long, and many looks pass through it. */
  list(folder: string): readonly string[];
  readonly keptSearch: KeptSearch | undefined;
}

const LOOKS = {
  file: ({ root }, file) => readFile(join(root, file), LIMITS.fileValueBytes)?.bytes,
  exists: ({ root }, file) => (isMissing(join(root, file)) ? undefined : Buffer.alloc(0)),
  /** For `/folder/*ending`. */
  names({ list }, pattern) {
    const [folder = "", ending = ""] = pattern.split("/*");
    return namesAsBytes(list(folder).filter((name) => name.endsWith(ending)));
  },
  apps: ({ root, list }) => namesAsBytes(list(APPS).filter((app) => !isMissing(join(root, APPS, app, "settings.yml")))),
  ldap: ({ root, keptSearch }) => searchDirectory(root, keptSearch),
} satisfies Record<string, (place: Place, subject: string) => Buffer | undefined>;

/** The way to look, and after a space what to look at. */
export type Look = `${keyof typeof LOOKS} ${string}`;

export function isLook(name: string): name is Look {
  return Object.hasOwn(LOOKS, name.slice(0, name.indexOf(" ")));
}

export function lookAt(place: Place, look: Look): Buffer | undefined {
  const space = look.indexOf(" ");
  return LOOKS[look.slice(0, space) as keyof typeof LOOKS](place, look.slice(space + 1));
}

export function namesOf(bytes: Buffer | undefined): string[] {
  return bytes?.length ? bytes.toString().split("/") : [];
}

function namesAsBytes(names: readonly string[]): Buffer {
  return Buffer.from(names.join("/"));
}
