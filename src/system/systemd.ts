import { refuse } from "../problems/refusal.js";
import { describeFailure, run } from "./process.js";
import { sleep } from "./wait.js";

/** Longer than systemd's own default for a stop and a start together. */
export const RELOAD_TIMEOUT = 200_000;
/** How long a unit must stay up after its reload for the reload to count. */
const PROBATION_MS = 2_000;
const POLL_MS = 200;

export function isUnitFile(path: string): boolean {
  return /^\/(etc|run|lib|usr\/lib|usr\/local\/lib)\/systemd\/system\//.test(path);
}

export async function reloadUnitFiles(): Promise<void> {
  const ran = await run(["systemctl", "daemon-reload"], { timeout: RELOAD_TIMEOUT });
  if (ran.failure) refuse("reload_failed", `systemctl daemon-reload ${describeFailure(ran)}`);
}

/** Reloads or restarts a unit. `onProcesses` hears of the processes that systemd runs for it meanwhile. */
export async function reloadUnit(name: string, onProcesses?: (pids: readonly number[]) => void): Promise<void> {
  const reload = run(["systemctl", "reload-or-restart", name], { timeout: RELOAD_TIMEOUT });
  if (onProcesses) {
    while (!(await Promise.race([reload, sleep(POLL_MS)]))) {
      const unit = await show(name);
      onProcesses([unit.get("ControlPID"), unit.get("MainPID")].map(Number).filter((pid) => pid > 0));
    }
  }
  const ran = await reload;
  if (ran.failure) await fail(name, `could not be reloaded: systemctl ${describeFailure(ran)}`);
}

/** Refuses if one of these units dies soon: `systemctl` returns as soon as a simple service has been started. */
export async function watchUnits(names: readonly string[]): Promise<void> {
  const restarts = new Map<string, string | undefined>();
  for (const end = Date.now() + PROBATION_MS; names.length > 0; await sleep(POLL_MS)) {
    const last = Date.now() >= end;
    for (const name of names) {
      const unit = await show(name);
      if (!restarts.has(name)) restarts.set(name, unit.get("NRestarts"));
      const died = unit.get("ActiveState") === "failed" || unit.get("SubState")?.startsWith("auto-restart");
      if (died || unit.get("NRestarts") !== restarts.get(name)) {
        await fail(name, `failed just after its reload; see journalctl -u ${name}`);
      }
    }
    if (last) return;
  }
}

async function fail(name: string, why: string): Promise<never> {
  // A unit that has hit its start limit would refuse the reload that follows the undo.
  await run(["systemctl", "reset-failed", name], { timeout: RELOAD_TIMEOUT });
  refuse("reload_failed", `service ${name} ${why}`);
}

async function show(name: string): Promise<Map<string, string>> {
  const properties = "--property=ActiveState,SubState,NRestarts,ControlPID,MainPID";
  const { stdout } = await run(["systemctl", "show", properties, name], { timeout: RELOAD_TIMEOUT });
  return new Map(Array.from(stdout.matchAll(/^(\w+)=(.*)$/gm), ([, key = "", value = ""]) => [key, value]));
}
