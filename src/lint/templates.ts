import { basename, join, relative } from "node:path";
import { LIMITS } from "../problems/limits.js";
import { Problem } from "../problems/problem.js";
import { attempt } from "../problems/refusal.js";
import { readFile } from "../system/files.js";

export interface Template {
  /** From the package's folder. */
  readonly name: string;
  readonly text: string;
}

/** Finds the templates that a package renders to a bound file: those that its scripts name, else one of its name. */
export function templateFinder(dir: string): (boundFile: string) => Template[] {
  const rendered = ["install", "upgrade", "_common.sh", "config"].flatMap((script) =>
    renderedBy(textOf(join(dir, "scripts", script)) ?? ""),
  );
  return (boundFile) => {
    const file = normalised(boundFile);
    const named = rendered.filter(({ destination }) => destination === file).map(({ template }) => template);
    const guessed = rendered.some(({ template }) => basename(template) === basename(file)) ? [] : [basename(file)];
    return [...new Set(named.length > 0 ? named : guessed)].flatMap((template) => {
      const name = relative(dir, join(dir, "conf", template));
      const text = name.startsWith("..") ? undefined : textOf(join(dir, name));
      return text === undefined ? [] : [{ name, text }];
    });
  };
}

function renderedBy(script: string): { readonly template: string; readonly destination: string }[] {
  const calls = script.replaceAll("\\\n", " ").match(/^[^#\n]*ynh_(?:config_add|add_config)\s.*/gm) ?? [];
  return calls.flatMap((call) => {
    const words = call.replace(/["']/g, "");
    const template = /\s(?:--template|-t)[= ](\S+)/.exec(words)?.[1];
    const destination = /\s(?:--destination|-d)[= ](\S+)/.exec(words)?.[1];
    if (template === undefined || destination === undefined) return [];
    const placeholders = destination.replace(/\$\{?(\w+)\}?/g, (_, name: string) => `__${name.toUpperCase()}__`);
    return [{ template, destination: normalised(placeholders) }];
  });
}

function normalised(file: string): string {
  return file.replace(/^(?:__FINAL_?PATH__|\/var\/www\/__APP__)/, "__INSTALL_DIR__").replaceAll("//", "/");
}

function textOf(file: string): string | undefined {
  const read = attempt(() => readFile(file, LIMITS.configFileBytes));
  return read instanceof Problem ? undefined : read?.bytes.toString();
}
