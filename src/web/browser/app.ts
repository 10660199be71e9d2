import type { Adoption } from "../../reconcile/adopt.js";
import { CAUSES, shortRevision } from "../../reconcile/wording.js";
import type { AppView, Comparison } from "../model.js";
import { appPath, call, problemsIn } from "./api.js";
import { button } from "./button.js";
import { ask } from "./dialog.js";
import { type Child, drawer, h } from "./dom.js";
import { badge, messageList, notice, problemList, time } from "./notices.js";
import { appHeading, type Screen } from "./screen.js";
import { changeList, marked, value } from "./values.js";

const ENTRIES_OPEN = 5;
const ON_DRIFT = { revert: "reverted", report: "reported", adopt: "committed" } as const;

/** An app's desired values beside its live ones, its problems and its history. */
export function appScreen(app: string): Screen {
  const element = h("div");
  const draw = drawer(element, (content: Child) => content);
  let seen: string | undefined;
  let loads = 0;
  const load = async (): Promise<void> => {
    const turn = ++loads;
    const content = await call<AppView>("GET", appPath(app)).then(
      (view) => contentOf(view, load),
      (thrown: unknown) => [appHeading(app, "State"), problemList(problemsIn(thrown))],
    );
    if (turn === loads) draw(content);
  };
  draw([appHeading(app, "State"), h("p", { class: "help" }, "Reading…")]);
  return {
    title: app,
    element,
    update({ revision, apps }) {
      // Reading an app runs its getters, so it is done only when the daemon has news of it.
      const news = JSON.stringify([revision, apps.find((checked) => checked.app === app)]);
      if (news !== seen) load();
      seen = news;
    },
  };
}

function contentOf(view: AppView, reload: () => Promise<void>): Child {
  const { app, suspension, managed, history } = view;
  const declared = view.options.filter(({ declaredAt }) => declaredAt !== null);
  const others = view.options.filter(({ declaredAt }) => declaredAt === null);
  return [
    appHeading(app, "State", badge(managed || suspension ? view.status : "unmanaged"), buttons(view, reload)),
    suspension &&
      notice("info", "Suspended", suspension.until && [" until ", time(suspension.until)], `: ${suspension.reason}`),
    problemList(view.problems),
    messageList(view.messages),
    declared.length > 0 && [
      comparisonTable(declared.toSorted((a, b) => Number(b.cause !== null) - Number(a.cause !== null))),
      h("p", { class: "help" }, `A change made on this host is ${ON_DRIFT[view.onDrift]}.`),
    ],
    others.length > 0 && more("others", `Not in git (${others.length})`, comparisonTable(others), !managed),
    history.length > 0 && [
      h("h2", {}, "History"),
      historyList(history.slice(0, ENTRIES_OPEN)),
      history.length > ENTRIES_OPEN && more("older", "Older", historyList(history.slice(ENTRIES_OPEN))),
    ],
  ];
}

function more(id: string, label: string, content: Child, open = false): HTMLElement {
  return h("details", { id, open }, h("summary", { id: `${id}-summary` }, label), content);
}

function buttons({ app, managed, suspension, changes, status }: AppView, reload: () => Promise<void>): Child {
  const path = appPath(app);
  const does = (label: string, work: () => Promise<unknown>, primary = false): HTMLElement =>
    button(label, { id: `do-${label}`, class: primary && "primary" }, () => work().then(reload));
  const adopt = async (): Promise<void> => {
    const list = changeList(changes.map(({ option, from, to }) => ({ option, from: to, to: from })));
    const why = h("p", {}, "These live values are committed as this host's overrides.");
    if (!(await ask("Adopt the live values", [why, list], "Commit"))) return;
    const { problems } = await call<Adoption>("POST", `${path}/adopt`);
    if (problems.length > 0) await ask("Not all was adopted", problemList(problems));
  };
  const shown = suspension
    ? does("Resume", () => call("POST", `${path}/resume`), true)
    : managed && [
        does("Suspend", () => askToSuspend(app)),
        changes.some(({ cause }) => cause !== "git") && does("Adopt", adopt),
        does("Sync", () => call("POST", `${path}/sync`), status === "out_of_sync"),
      ];
  return h("div", { class: "buttons" }, shown);
}

async function askToSuspend(app: string): Promise<void> {
  const reason = h("input", { id: "reason", required: true, pattern: ".*\\S.*", autocomplete: "off" });
  const spans = { "": "Until it is resumed", "1h": "An hour", "8h": "Eight hours", "1d": "A day", "1w": "A week" };
  const span = h(
    "select",
    { id: "span" },
    Object.entries(spans).map(([value, text]) => h("option", { value }, text)),
  );
  const fields = [h("label", { for: "reason" }, "Reason"), reason, h("label", { for: "span" }, "For how long"), span];
  if (!(await ask(`Suspend ${app}`, fields, "Suspend"))) return;
  await call("POST", `${appPath(app)}/suspend`, { reason: reason.value, for: span.value || undefined });
}

function comparisonTable(options: readonly Comparison[]): HTMLElement {
  const head = h(
    "tr",
    {},
    ["Option", "Desired", "Live"].map((name) => h("th", { scope: "col" }, name)),
  );
  const rows = options.map(({ option, label, declaredAt, desired, live, cause }) => {
    const { from, to } = cause ? marked(live, desired) : { from: value(live), to: declaredAt && value(desired) };
    return h(
      "tr",
      { class: cause !== null && "differs" },
      h("th", { scope: "row" }, label, label !== option && h("code", { title: declaredAt ?? undefined }, option)),
      h("td", { "data-column": "Desired" }, to),
      h("td", { "data-column": "Live" }, from, cause && h("small", {}, CAUSES[cause])),
    );
  });
  return h("div", { class: "card" }, h("table", { class: "options" }, h("thead", {}, head), h("tbody", {}, rows)));
}

function historyList(entries: AppView["history"]): HTMLElement {
  const items = entries.map(({ id, revision, author, rollbackTo, ...entry }) =>
    h(
      "li",
      {},
      h(
        "div",
        { class: "entry" },
        h("strong", {}, `#${id}`),
        time(entry.time),
        rollbackTo === undefined ? revision && h("code", {}, shortRevision(revision)) : `rollback to #${rollbackTo}`,
        author && h("span", {}, author.replace(/ <.*/, "")),
        badge(entry.status),
      ),
      changeList(entry.changes),
      problemList(entry.problems),
    ),
  );
  return h("ol", { class: "history card" }, items);
}
