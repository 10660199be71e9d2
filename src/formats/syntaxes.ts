import { error, Problem } from "../problems/problem.js";
import { attempt, Refusal } from "../problems/refusal.js";
import { ini, phpIni } from "./ini.js";
import { json } from "./json.js";
import { properties } from "./properties.js";
import { env, shell } from "./shell.js";
import type { Parsed } from "./spelling.js";
import { systemd } from "./systemd.js";
import { toml } from "./toml.js";

export function parseConfig(path: string, text: string): Parsed {
  const syntax =
    [json, toml, ini, properties, systemd, shell, phpIni].find((s) => path.endsWith(s.name.toLowerCase())) ?? env;
  const outline = attempt(() => syntax.scan(text));
  if (outline instanceof Problem) throw new Refusal(error(outline.code, outline.message, outline));
  return { text, syntax, outline };
}
