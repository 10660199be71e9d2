import type { YamlMap, YamlNode, YamlScalar } from "../formats/yaml/tree.js";
import type { Option, Value } from "../panel/model.js";
import { canBeUnset } from "../panel/values.js";
import { type Problem, warning } from "../problems/problem.js";
import { refuse } from "../problems/refusal.js";
import type { DocumentKey } from "./document.js";

/** A value as a file has it, before any reference is followed. */
export type Written = string | readonly string[] | Reference | null;

export interface Reference {
  readonly from: "file" | "secret" | "age";
  readonly target: string;
}

export function isReference(value: Value | Reference): value is Reference {
  return typeof value === "object" && value !== null && "from" in value;
}

/** Refuses what YAML would read as something that its author cannot have meant. Never quotes the value. */
export function writtenValue({ option, entry: { value } }: DocumentKey, text: string): Written {
  checkTag(value);
  if (value.kind === "map") return reference(value);
  if (value.kind === "scalar") {
    const written = isPythonNone(value, option) ? "" : scalarText(value, text);
    return value.isNull && canBeUnset(option) ? null : written;
  }
  return value.items.map((item) => {
    checkTag(item);
    if (item.kind !== "scalar") refuse("invalid_value", 'a list may hold only text; quote an item that holds ": "');
    return scalarText(item, text);
  });
}

/** A warning for free text that is valid YAML, but may not be what was meant. */
export function doubt({ option, entry: { value } }: DocumentKey, text: string): Problem | undefined {
  if (value.kind !== "scalar" || !FREE_TEXT.includes(option.type)) return undefined;
  if (value.text.startsWith("-----BEGIN AGE ENCRYPTED FILE-----")) {
    return warning("ambiguous_value", 'is encrypted text, and is not decrypted; put it under the key "age:"');
  }
  if (value.style !== "plain") return undefined;
  if (value.text === "None") {
    return warning("ambiguous_value", 'None is read as text; write "" for an empty value, or quote it');
  }
  if (!text.startsWith(" #", value.end) || !/\S/.test(text[value.end + 2] ?? "")) return undefined;
  const message = 'the rest of the line from " #" is a comment; quote the value, or put a space after the "#"';
  return warning("ambiguous_value", message);
}

/** Text that must be quoted in the desired state, though YAML itself could do without. */
export function needsQuotes(text: string): boolean {
  return text === "None" || inSmartQuotes(text);
}

const FREE_TEXT = ["string", "text", "password", "tags"];

/** YunoHost's export prints an empty value as Python does. */
function isPythonNone({ text, style }: YamlScalar, { type, choices }: Option): boolean {
  if (text !== "None" || style !== "plain" || FREE_TEXT.includes(type)) return false;
  return type !== "select" || (choices !== undefined && choices.size > 0 && !choices.has(text));
}

function scalarText(node: YamlScalar, text: string): string {
  if (node.style !== "plain") return node.text;
  if (node.start === node.end && /^[ \t]+#\S/.test(text.slice(node.end, node.end + 200))) {
    refuse("unquoted_value", 'a value that starts with "#" is a comment in YAML; quote it, as in "#1a2b3c"');
  }
  if (node.start === node.end && node.anchor !== undefined && !text.includes(`*${node.anchor}`)) {
    refuse("unquoted_value", 'a value that starts with "&" is an anchor in YAML; quote it');
  }
  if (inSmartQuotes(node.text)) {
    const message = `typographic (smart) quotes do not quote a value; use " or ', around them if they are part of it`;
    refuse("unquoted_value", message);
  }
  return node.isNull ? "" : node.text;
}

function inSmartQuotes(text: string): boolean {
  return /^[“”„‘’].*[“”‘’]$/s.test(text);
}

function checkTag({ tag }: YamlNode): void {
  if (tag === undefined || /^tag:yaml\.org,2002:(?:str|int|float|bool|null|timestamp|seq|map)$/.test(tag)) return;
  refuse("unquoted_value", 'a value that starts with "!" is a tag in YAML; quote it, or write { secret: name }');
}

function reference({ entries: [entry, extra] }: YamlMap): Reference {
  const from = entry?.key;
  if (!entry || extra || (from !== "file" && from !== "secret" && from !== "age")) {
    const forms = "{ file: path }, { secret: name } or { age: text }";
    refuse("invalid_reference", `a map must be one of ${forms}; quote text that starts with "{"`);
  }
  const { value } = entry;
  const target = value.kind === "scalar" && !value.isNull ? value.text : "";
  if (target === "") refuse("invalid_reference", `"${from}" must be followed by text`);
  return { from, target };
}
