import { isTable, type Table } from "./document.js";
import type { Input, Label, Option } from "./model.js";
import { booleanOf } from "./types/boolean.js";
import { isOptionType } from "./types.js";

/** Every property that YunoHost knows on an option. */
export const OPTION_PROPERTIES: readonly string[] =
  "type ask help default example placeholder optional readonly redact visible enabled bind services pattern choices min max step limit accept yes no style icon filter".split(
    " ",
  );

/** Whether a key in a getter's output makes that output a set of properties. */
export function isOptionProperty(name: string): boolean {
  return name === "value" || OPTION_PROPERTIES.includes(name);
}

/** The option as a getter's output redefines it. Its role, bind and services stay, and so does its secrecy. */
export function withProperties(option: Option, properties: ReadonlyMap<string, unknown>): Option {
  return applyProperties(option, Object.fromEntries(properties));
}

/** A property of the wrong type is read as well as it can be, or left out: real panels have them. */
export function applyProperties(option: Option, table: Table): Option {
  const choices = choicesOf(table.choices) ?? option.choices;
  const named = textOf(table.type)
    ?.toLowerCase()
    .replace(/^bool$/, "boolean");
  const declared = named !== undefined && isOptionType(named) ? named : option.type;
  const type = declared === "string" && choices !== undefined ? "select" : declared;
  const inherited = option.visible.slice(0, option.inheritedConditions);
  return {
    ...option,
    type,
    choices,
    ask: labelOf(table.ask ?? option.ask),
    help: labelOf(table.help ?? option.help),
    optional: flagOf(table.optional) ?? option.optional,
    readonly: flagOf(table.readonly) ?? option.readonly,
    secret: option.secret || type === "password" || flagOf(table.redact) === true,
    visible: table.visible === undefined ? option.visible : [...inherited, ...conditionOf(table.visible)],
    enabled: table.enabled === undefined ? option.enabled : conditionOf(table.enabled),
    default: inputOf(table.default) ?? option.default,
    example: textOf(table.example) ?? option.example,
    pattern: patternOf(table.pattern) ?? option.pattern,
    min: numberOf(table.min) ?? option.min,
    max: numberOf(table.max) ?? option.max,
    step: numberOf(table.step) ?? option.step,
    limit: numberOf(table.limit) ?? option.limit,
    accept: listOf(table.accept) ?? option.accept,
    yes: textOf(table.yes) ?? option.yes,
    no: textOf(table.no) ?? option.no,
    style: textOf(table.style) ?? option.style,
  };
}

/** A scalar as Python prints it, which is how YunoHost stores it. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === "string" || value === undefined) return value;
  if (typeof value === "boolean") return value ? "True" : "False";
  if (value instanceof Date) return value.toISOString().replace(/\.000$/, "");
  return typeof value === "number" || typeof value === "bigint" ? String(value) : undefined;
}

export function flagOf(value: unknown): boolean | undefined {
  const text = textOf(value);
  return text === undefined ? undefined : booleanOf(text);
}

export function labelOf(value: unknown): Label {
  const text = textOf(value);
  if (text !== undefined) return { en: text };
  const label: Record<string, string> = {};
  if (!isTable(value)) return label;
  for (const language of Object.keys(value)) {
    const translation = textOf(value[language]);
    if (translation !== undefined) label[language] = translation;
  }
  return label;
}

/** A list, or text with commas. */
export function listOf(value: unknown): string[] | undefined {
  if (Array.isArray(value)) return value.flatMap((item) => textOf(item) ?? []);
  return textOf(value)
    ?.split(",")
    .flatMap((item) => item.trim() || []);
}

/** No condition for what is always true. */
export function conditionOf(value: unknown): string[] {
  if (Array.isArray(value)) return (listOf(value) ?? []).flatMap(conditionOf);
  const text = textOf(value)?.trim();
  if (text === undefined || /^true$/i.test(text)) return [];
  return [/^(false)?$/i.test(text) ? "false" : text];
}

function inputOf(value: unknown): Input | undefined {
  return Array.isArray(value) ? listOf(value) : textOf(value);
}

function numberOf(value: unknown): number | undefined {
  const text = textOf(value);
  return text && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

function patternOf(value: unknown): Option["pattern"] {
  const regexp = textOf(isTable(value) ? value.regexp : value);
  return regexp === undefined ? undefined : { regexp, error: labelOf(isTable(value) ? value.error : undefined) };
}

function choicesOf(value: unknown): Option["choices"] {
  if (isTable(value)) return new Map(Object.entries(value).map(([choice, label]) => [choice, labelOf(label)]));
  const list = listOf(value);
  return list && new Map(list.map((choice) => [choice, { en: choice }]));
}
