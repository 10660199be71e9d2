// The engine as a library: `plan(new Host(loadConfig({ dir })))`. Each result is what `--format json` prints.
export { loadConfig } from "./config/load.js";
export type { HostConfig } from "./config/model.js";
export { Problem } from "./problems/problem.js";
export { Refusal } from "./problems/refusal.js";
export { type ActionList, type ActionOptions, type ActionResult, listActions, runAction } from "./reconcile/actions.js";
export { type ApplyOptions, apply } from "./reconcile/apply.js";
export { type ExportOptions, type ExportReport, exportApps } from "./reconcile/export.js";
export { type History, history } from "./reconcile/history.js";
export { Host } from "./reconcile/host.js";
export { type PlanOptions, plan } from "./reconcile/plan.js";
export { type AppReport, type Change, exitStatus, type Report, type Shown, type Status } from "./reconcile/report.js";
export { type RollbackOptions, rollback } from "./reconcile/rollback.js";
export { type HostStatus, status } from "./reconcile/status.js";
export { resume, suspend } from "./reconcile/suspend.js";
export { type Validation, validate } from "./reconcile/validate.js";
