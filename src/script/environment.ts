import { LIMITS } from "../problems/limits.js";
import { readFile } from "../system/files.js";
import type { Manifest } from "./manifest.js";

const DEBIAN_ARCHITECTURES = new Map([
  ["x64", "amd64"],
  ["ia32", "i386"],
  ["arm", "armhf"],
  ["ppc64", "ppc64el"],
]);

/** What YunoHost tells every script about the app and the host. */
export function yunohostVariables(id: string, dir: string, manifest: Manifest): Map<string, string> {
  const [, name = id, instance = "1"] = /^(.+)__(\d+)$/.exec(id) ?? [];
  const format = manifest("packaging_format") ?? "1";
  return new Map([
    ["app", id],
    ["YNH_APP_ID", name],
    ["YNH_APP_INSTANCE_NAME", id],
    ["YNH_APP_INSTANCE_NUMBER", instance],
    ["YNH_APP_BASEDIR", dir],
    ["YNH_APP_MANIFEST_VERSION", manifest("version") ?? "?"],
    ["YNH_APP_PACKAGING_FORMAT", format],
    ["YNH_HELPERS_VERSION", (manifest("integration.helpers_version") ?? format).replace(/\.0$/, "")],
    ["YNH_ARCH", DEBIAN_ARCHITECTURES.get(process.arch) ?? process.arch],
    ["YNH_DEBIAN_VERSION", codename()],
    ["YNH_DEFAULT_PHP_VERSION", "8.2"],
    ["YNH_CWD", `${dir}/scripts`],
    ["YNH_INTERFACE", "cli"],
    ["YNH_J2_FILTERS_FILE_PATH", "/usr/lib/python3/dist-packages/yunohost/utils/jinja_filters.py"],
  ]);
}

/** Our environment, without `HOME` as on YunoHost, and without what is ours alone or would change how bash runs. */
export function inheritedEnvironment(): NodeJS.ProcessEnv {
  const withheld =
    /^(?:HOME|CDPATH|SHELLOPTS|BASHOPTS|POSIXLY_CORRECT|TMOUT|CREDENTIALS_DIRECTORY|NOTIFY_SOCKET)$|^(?:PANELSYNC|BASH|YNH|WATCHDOG)_/;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !withheld.test(name)));
}

/** Whether a setting or an option may be a variable: bash can hold the name, and nothing else has a claim on it. */
export function isVariableName(name: string): boolean {
  const protocol = /^(?:app|old|changed|binds|types|formats|file_hash|_)$|^(?:_ps|YNH)_/;
  const bash =
    /^(?:PATH|IFS|HOME|ENV|CDPATH|PS[0-4]|[EP]?[UP]ID|GROUPS|S?RANDOM|SECONDS|LINENO|OPT(?:IND|ARG|ERR)|(?:OLD)?PWD|SHLVL|SHELLOPTS|HISTCMD|MAILCHECK|FUNC(?:NAME|NEST)|PIPESTATUS|DIRSTACK|(?:GLOB|EXEC)IGNORE|TMOUT|TMPDIR|POSIXLY_CORRECT|GCONV_PATH)$|^(?:BASH|EPOCH|LD_|LC_)/;
  return /^[A-Za-z_]\w*$/.test(name) && !protocol.test(name) && !bash.test(name);
}

function codename(): string {
  const release = readFile("/etc/os-release", LIMITS.documentBytes)?.bytes.toString() ?? "";
  return /^VERSION_CODENAME="?(\w+)/m.exec(release)?.[1] ?? "";
}
