import { join } from "node:path";
import { parsePanel } from "../../src/panel/parse.js";
import { openRepo } from "../../src/repo/layout.js";
import { temporaryFolder, write } from "../support/server.js";

export const PANEL = parsePanel(
  `version = "1.0"
   [main.look]
   title = { type = "string" }
   motto = { type = "string" }
   about = { type = "text" }
   colour = { type = "color" }
   logo = { type = "file", bind = "/logo" }
   [main.limits]
   rate = { type = "number" }
   open = { type = "boolean" }
   topics = { type = "tags" }
   password = { type = "password" }`,
  "config_panel.toml",
);

/** A desired state of these files, as the host `alpha` sees it. `prepare` runs before it is opened. */
export function repoOf(files, { prepare = () => {}, ...config } = {}) {
  const dir = join(temporaryFolder(), "repo");
  for (const [name, content] of Object.entries({ "apps/.keep": "", ...files })) write(join(dir, name), content);
  prepare(dir);
  return openRepo(dir, { host: "alpha", repoPanels: false, ...config });
}
