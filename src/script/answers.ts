import { parseYaml, type YamlNode } from "../formats/yaml/tree.js";
import type { Input } from "../panel/model.js";
import { isOptionProperty } from "../panel/properties.js";
import { Problem } from "../problems/problem.js";
import { attempt } from "../problems/refusal.js";

/** What a script says of one option. Without a value, its bind has it. */
export interface Answer {
  readonly value: Input | undefined;
  readonly properties?: ReadonlyMap<string, unknown>;
}

/** A getter's output: a mapping with a known property, a quoted scalar, for tags a list, else the value as printed. */
export function getterAnswer(output: string, takesList: boolean): Answer {
  const node = /^\s*["'[-]|:(?:\s|$)|^\s*\{/.test(output) ? lenientYaml(output) : undefined;
  const meant =
    node?.kind === "map"
      ? node.entries.some(({ key }) => key === "current_value" || isOptionProperty(key))
      : node?.kind === "list"
        ? takesList
        : node?.style === "single" || node?.style === "double";
  return node && meant ? answerOf(node) : { value: output };
}

/** The entries of the YAML that a script gave `ynh_return`; nothing if it is not a mapping. */
export function returnedEntries(text: string): Map<string, YamlNode> | undefined {
  if (text.trim() === "") return new Map();
  const node = lenientYaml(text);
  return node?.kind === "map" ? new Map(node.entries.map(({ key, value }) => [key, value])) : undefined;
}

export function answerOf(node: YamlNode): Answer {
  if (node.kind !== "map") return { value: inputOf(node) };
  const nodes = new Map(node.entries.map(({ key, value }) => [key, value]));
  const value = nodes.get("current_value") ?? nodes.get("value") ?? nodes.get("default");
  return {
    value: value && inputOf(value),
    properties: new Map(node.entries.map(({ key, value }) => [key, plain(value)])),
  };
}

function inputOf(node: YamlNode): Input | undefined {
  if (node.kind === "map") return undefined;
  if (node.kind === "list") return node.items.flatMap((item) => (item.kind === "scalar" ? item.text : []));
  return node.isNull ? "" : node.text;
}

function plain(node: YamlNode): unknown {
  if (node.kind === "scalar") return node.isNull ? undefined : node.text;
  if (node.kind === "list") return node.items.map(plain);
  return Object.fromEntries(node.entries.map(({ key, value }) => [key, plain(value)]));
}

/** YunoHost's parser lets a quoted value go on in lines that are not indented, and packages rely on that. */
function lenientYaml(text: string): YamlNode | undefined {
  const strict = attempt(() => parseYaml(`${text}\n`, ""));
  if (!(strict instanceof Problem)) return strict;
  const indented = attempt(() => {
    const quoted = /^( *)[\w-]+: +(?:"[^"\\]*(?:\\[\s\S][^"\\]*)*"|'[^']*(?:''[^']*)*')/gm;
    const mended = text.replace(quoted, (entry, indent: string) => entry.replaceAll("\n", `\n${indent} `));
    return parseYaml(`${mended}\n`, "");
  });
  return indented instanceof Problem ? undefined : indented;
}
