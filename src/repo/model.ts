import type { Input, Option, Panel, Value } from "../panel/model.js";
import type { Problem } from "../problems/problem.js";
import type { Secret } from "../problems/secret.js";
import type { Reference } from "./written.js";

/** Where the desired state comes from: a local directory, or our clone of a remote. */
export interface Source {
  /** The desired state as it is now. Refuses one that must not be applied, such as one in the middle of a merge. */
  open(options?: OpenOptions): Promise<Checkout>;
  /** Edits the desired state. A remote one is always committed and pushed, and `edit` runs again if another push won. */
  change(request: ChangeRequest): Promise<ChangeResult>;
  /** Runs `work` on the files of a branch, a tag or a commit. What `open` gives stays as it is. */
  preview<T>(ref: string, work: (checkout: Checkout) => Promise<T>, signal?: AbortSignal): Promise<T>;
}

export interface OpenOptions {
  /** False takes the last good revision of a remote, if there is one, without asking for a newer. */
  readonly fetch?: boolean;
  /** False may leave the author out, which spares a process. */
  readonly author?: boolean;
  readonly signal?: AbortSignal | undefined;
}

export interface Checkout {
  readonly dir: string;
  /** A commit, `<commit>+dirty`, or null outside git. */
  readonly revision: string | null;
  readonly author: string | null;
  /** Such as a remote that is down, or a tip that failed its signature check, while the last good revision is held. */
  readonly problems: readonly Problem[];
  /** The remote's newest commit, if this host does not take it. */
  readonly heldBack?: HeldBack | undefined;
  /**
   * Whether what it says of an app is out of date: a newer commit says otherwise, a merge has begun, or a local
   * file has changed. `references` are the files that the app's values refer to. Starts no process.
   */
  isSuperseded?(app: string, references?: readonly string[]): boolean;
}

export interface HeldBack {
  readonly commit: string;
  /** Those of `after_hosts` that have not published it as in sync. With none, the commit was rejected. */
  readonly waitingFor: readonly string[];
}

export interface ChangeRequest {
  /** Returns new content by path from the desired state's root, and writes nothing itself. */
  edit(checkout: Checkout): Promise<FileEdits>;
  readonly message: string;
  readonly commit: boolean;
  readonly push: boolean;
  /** Whether the edits record this host's live values, which an older commit would take back. */
  readonly recordsLive?: boolean;
  /** Gives up on a remote. Files that are being written to a local directory are finished and committed. */
  readonly signal?: AbortSignal | undefined;
}

export type FileEdits = ReadonlyMap<string, Uint8Array>;

export interface ChangeResult {
  readonly files: readonly string[];
  readonly commit: string | null;
  readonly pushed: boolean;
}

/** The files of a desired state, as one host sees them. */
export interface Repo {
  readonly dir: string;
  readonly host: string;
  /** Every app with a file in `apps/`, `yunohost/` or this host's folder, sorted by id. */
  readonly apps: ReadonlyMap<string, AppFiles>;
  /** Every folder in `hosts/`. */
  readonly hosts: readonly string[];
  /** What concerns no single app. An error here, such as a broken policy, stops every write. */
  readonly problems: readonly Problem[];
  policy(app: string): Policy;
  /** Whether there is a `panels` folder. */
  readonly hasPanels: boolean;
  /** The ids that have a folder in `panels/`. */
  panelIds(): readonly string[];
  /** The app's panel in `panels/`, if it has one. Refuses unless the host has set `repo_panels`. */
  panel(app: string): Panel | undefined;
}

/** Paths from the desired state's root. */
export interface AppFiles {
  readonly common: string | undefined;
  readonly override: string | undefined;
  /** Such as two files for one app. `loadDesired` reports them with the rest. */
  readonly problems: readonly Problem[];
}

export interface Policy {
  readonly onDrift: "revert" | "report" | "adopt";
  readonly after: readonly string[];
  readonly health: HealthCheck | undefined;
}

export type HealthCheck = { readonly timeout: number } & (
  | { readonly command: readonly string[] }
  | { readonly http: string }
);

/** What the repo declares for one app, before the options' types have checked it. */
export interface Desired {
  /** By option id, with overrides merged in. */
  readonly values: ReadonlyMap<string, Declared>;
  /** The options whose reference could not be followed. Each has an error, and nothing may be judged by its live value. */
  readonly unresolved?: ReadonlyMap<string, Reference>;
  /** The files that it was read from; missing for one that is not the repo's. */
  readonly files?: readonly FileBytes[];
  readonly problems: readonly Problem[];
}

export interface FileBytes {
  readonly file: string;
  readonly bytes: Uint8Array;
}

export interface Declared {
  /** Undefined for a `secret` or `age` reference that was left unresolved on request. */
  readonly input: Input | Secret<Input> | undefined;
  /** Missing for a value that is not in the repo yet. */
  readonly file?: string;
  readonly line?: number;
  /** The file of the desired state that the value is the content of. */
  readonly refersTo?: string | undefined;
  /** The reference that stands for the value in its file. */
  readonly reference?: Reference | undefined;
  /** What `sourceOf` gave for that reference. */
  readonly source?: Secret<Uint8Array> | undefined;
  /** The value in `apps/` that this host's override hides. */
  readonly hides?: { readonly text: string; readonly file: string; readonly line: number } | undefined;
}

/** A value to write into the repo. */
export interface Declaration {
  readonly option: Option;
  readonly value: Value | { readonly age: string } | { readonly secret: string };
  /** Lines to put above the key, if it is added to a YAML file. */
  readonly comment?: readonly string[] | undefined;
}
