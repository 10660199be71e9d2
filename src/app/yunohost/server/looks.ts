// Every way in which a server is read. Each gives bytes, so that the cache can hash them and look again.
import { join } from "node:path";
import { LIMITS } from "../../../problems/limits.js";
import { isMissing, listFolder, readFile } from "../../../system/files.js";
import { searchDirectory } from "./ldap.js";

export const APPS = "/etc/yunohost/apps";

const LOOKS = {
  file: (root, file) => readFile(join(root, file), LIMITS.fileValueBytes)?.bytes,
  exists: (root, file) => (isMissing(join(root, file)) ? undefined : Buffer.alloc(0)),
  /** For `/folder/*ending`. */
  names(root, pattern) {
    const [folder = "", ending = ""] = pattern.split("/*");
    return namesAsBytes(listFolder(join(root, folder)).filter((name) => name.endsWith(ending)));
  },
  apps: (root) =>
    namesAsBytes(listFolder(join(root, APPS)).filter((app) => !isMissing(join(root, APPS, app, "settings.yml")))),
  ldap: (root) => searchDirectory(programIn(root, "ldapsearch")),
} satisfies Record<string, (root: string, subject: string) => Buffer | undefined>;

/** The way to look, and after a space what to look at. */
export type Look = `${keyof typeof LOOKS} ${string}`;

export function isLook(name: string): name is Look {
  return Object.hasOwn(LOOKS, name.slice(0, name.indexOf(" ")));
}

export function lookAt(root: string, look: Look): Buffer | undefined {
  const space = look.indexOf(" ");
  return LOOKS[look.slice(0, space) as keyof typeof LOOKS](root, look.slice(space + 1));
}

/** Where Debian installs a program, else wherever `PATH` finds it. */
export function programIn(root: string, name: string): string {
  const path = join(root, "usr/bin", name);
  return isMissing(path) ? name : path;
}

export function namesOf(bytes: Buffer | undefined): string[] {
  return bytes?.length ? bytes.toString().split("/") : [];
}

function namesAsBytes(names: readonly string[]): Buffer {
  return Buffer.from(names.join("/"));
}
