// YunoHost finds a domain's registrar by DNS queries. We tell it by the fields that are declared or stored.
import { isTable, readDocument, type Table } from "../../../panel/document.js";
import type { Panel } from "../../../panel/model.js";
import { panelFrom } from "../../../panel/parse.js";
import { type Problem, warning } from "../../../problems/problem.js";
import { refuse } from "../../../problems/refusal.js";
import type { Change } from "../change.js";
import { withOptions } from "../panels.js";
import type { Server } from "../server/server.js";

const REGISTRARS = "/usr/share/yunohost/registrar_list.toml";
const AUTO_DNS = "use_auto_dns";

export interface Fields {
  readonly declared: readonly string[];
  readonly stored: readonly string[];
  /** Whether this version of YunoHost has the switch that hides and erases them. */
  readonly hasSwitch: boolean;
}

/** The panel of those ids that are fields of a registrar. */
export function registrarPanel(server: Server, { declared, stored, hasSwitch }: Fields): Panel {
  const ids = [...new Set([...declared, ...stored])];
  const all = ids.length > 0 ? Object.values(readDocument(server.text(REGISTRARS) ?? "", REGISTRARS)) : [];
  const registrars = all.filter(isTable);
  const isField = (id: string): boolean => registrars.some((registrar) => isTable(registrar[id]));
  // Fields of an earlier registrar may still be stored.
  const likely = [declared, stored].reduce((left, known) => {
    const fitting = left.filter((registrar) => known.filter(isField).every((id) => isTable(registrar[id])));
    return fitting.length > 0 ? fitting : left;
  }, registrars);
  const fields = ids.filter(isField).map((id): [string, Table] => {
    const rules = rulesOf(likely.map((registrar) => registrar[id]).filter(isTable));
    return [id, { ask: `${id} at the registrar`, ...rules, ...(hasSwitch && { visible: AUTO_DNS }) }];
  });
  if (hasSwitch && (fields.length > 0 || ids.includes(AUTO_DNS))) {
    fields.unshift([AUTO_DNS, { ask: "Use the registrar's API", type: "boolean", default: true }]);
  }
  const panel = panelFrom({ dns: { name: "DNS", registrar: Object.fromEntries(fields) } }, REGISTRARS);
  return withOptions(panel, (option) => option);
}

/** A field's type and default, if the registrars that may be meant agree on them. Any text may be a credential. */
function rulesOf([first, ...others]: readonly Table[]): Table {
  const isAgreed = first !== undefined && others.every((other) => JSON.stringify(other) === JSON.stringify(first));
  if (!isAgreed || first.type === "string" || first.type === "password") return { type: "string", redact: true };
  return { type: first.type, choices: first.choices, default: first.default, optional: !first.default };
}

export function checkRegistrar(change: Change): Problem[] {
  if (change.values.get(AUTO_DNS) !== false) return [];
  return [warning("credentials_erased", "makes YunoHost erase the registrar's credentials", { option: AUTO_DNS })];
}

/** YunoHost drops the field of another registrar than the domain's, and exits 0. */
export function requireStored(server: Server, domain: string, file: string, change: Change): void {
  const option = change.ids.find((id) => {
    const { section, default: usual } = change.option(id) ?? {};
    const isKept = section === "registrar" && usual === undefined && change.text(id) !== "";
    return isKept && !server.document(file).at(id).exists;
  });
  if (option === undefined) return;
  const how = `to see its fields, run: yunohost domain config get ${domain} dns.registrar`;
  refuse("no_effect", `is no field of the registrar that YunoHost finds for ${domain}; ${how}`, { option });
}
