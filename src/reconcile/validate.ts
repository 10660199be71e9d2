import { loadPanel } from "../app/installed.js";
import { error, Problem, warning } from "../problems/problem.js";
import { problemsOf } from "../problems/refusal.js";
import { loadDesired } from "../repo/desired.js";
import { type Host, notInstalled } from "./host.js";
import { Run } from "./run.js";
import { acceptAll } from "./targets.js";

export interface Validation {
  readonly version: 1;
  /** The apps that were checked. */
  readonly apps: readonly string[];
  readonly problems: readonly Problem[];
}

/** Checks the repo against the panels. Runs no script and reads no live value. */
export async function validate(host: Host): Promise<Validation> {
  const run = await Run.start(host);
  const apps: string[] = [];
  for (const [app, files] of run.repo.apps) {
    if (run.installed.includes(app)) {
      apps.push(app);
      run.problems.push(...(await validateApp(run, app).catch(problemsOf)));
    } else {
      const problem = files.override ? error : warning;
      run.problems.push(
        problem("not_installed", notInstalled(app, run.installed), { file: files.override ?? files.common }),
      );
    }
  }
  return { version: 1, apps, problems: run.problems };
}

async function validateApp({ host, repo }: Run, app: string): Promise<readonly Problem[]> {
  const panel = loadPanel(`${host.config.appsDir}/${app}`, repo.panel(app));
  const desired = await loadDesired(repo, app, panel, undefined);
  const options = new Map(Array.from(panel.options, ([id, option]) => [id, { option }]));
  const refused = [...acceptAll(desired, options)].flatMap(([option, value]) =>
    value instanceof Problem ? value.at({ ...desired.values.get(option), option }) : [],
  );
  return [...desired.problems, ...refused];
}
