import { parsePanel } from "../../src/panel/parse.js";

export function panelOf(toml) {
  return parsePanel(toml, "config_panel.toml");
}

/** The option `x` with these TOML properties. */
export function optionOf(properties) {
  return panelOf(`[main.section]\nx = { ${properties} }`).options.get("x");
}

export function fileOf(content, name) {
  return { bytes: Buffer.from(content, "latin1"), name };
}
