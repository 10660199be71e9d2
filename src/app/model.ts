import type { Input, OpenGroup, Option, Panel, Value } from "../panel/model.js";
import type { Problem } from "../problems/problem.js";
import type { Content, Contents } from "./contents.js";
import type { AppJournal, FileWrite, Workspace } from "./workspace.js";

/** Where apps come from: the apps directory, the built-in panels, the parts of YunoHost. One serves one run. */
export interface AppSource {
  /** The ids of the apps that it has on this host now. */
  list(): readonly string[];
  /** The app, if it is this source's. That includes one that does not exist yet, and that an apply would create. */
  find(id: string): AppEntry | undefined;
  /** Why it does not offer an id that looks like one of its own, such as a setting that switches it off. */
  whyNot?(id: string): Problem | undefined;
  /** Those of the `selected` apps that must be applied before this one, whichever source it is from. */
  after?(id: string, selected: readonly string[]): readonly string[];
  /** The app whose apply installs an app that no source has yet. */
  installerOf?(id: string): string | undefined;
  /** The names that a value of one of these types may have: those on the host, and those that an apply would create. */
  names?(type: NameType): readonly string[];
  /** What exists on the host and has no file among the `declared` apps, for `drift` to list. */
  unmanaged?(declared: readonly string[]): readonly string[];
  /** The files and folders whose change may add or remove an app. */
  readonly watched: readonly string[];
}

export type NameType = "domain" | "user" | "group" | "app";

/** An app that is not opened yet. */
export interface AppEntry {
  /** Whether it has options of its own, beside those of a panel in the repo. */
  hasPanel(): boolean;
  /** Its own panel. Runs nothing and reads no live value. */
  describe(repoPanel: Panel | undefined): KnownPanel;
  open(options: OpenOptions): App | Promise<App>;
  /** All that decides its values beside `App.contents`. Undefined if there is more, so that it is never cached. */
  cacheKey(): string | undefined;
  /** What a name in `App.contents` holds now, where those are not the names of files. */
  readonly contentOf?: (name: string) => Content;
}

/** A panel, and what can be known of it without running a script. */
export interface KnownPanel {
  readonly written: Panel;
  /** Without the choices and the conditions that a getter may replace. */
  readonly certain: Panel;
  hasGetter(option: Option): boolean;
  /** Groups of keys, such as `tcp`, in which any key of some shape is an option. */
  readonly openGroups?: readonly OpenGroup[] | undefined;
}

export interface OpenOptions {
  /** More options, from the desired state. */
  readonly repoPanel: Panel | undefined;
  /** What the app has to tell the admin, for as long as it is open. */
  onMessage(level: "info" | "warning", text: string): void;
  /** What a long write is doing now, in words for a user. */
  onProgress(doing: string): void;
}

/** The one kind of thing that the engine knows. It is opened for one plan and its apply. */
export interface App {
  readonly id: string;
  readonly panel: Panel;
  readonly driver: Driver;
  /** The files that it is read from. The daemon watches them, and a plan is made again if one has changed. */
  readonly files: Workspace;
  /** Differs for each installation of this id, so that a new one starts with no memory. */
  readonly installation?: string | undefined;
  /** Differs after an upgrade or a change of URL. Git's values are then applied whatever `on_drift` says. */
  readonly release?: string | undefined;
  /** Values that the app's file declares by being there, such as that a user exists. */
  readonly implied?: ReadonlyMap<string, Input> | undefined;
  /** Whether its write may change any file or service, so that no other app is written meanwhile. */
  readonly exclusive?: boolean | undefined;
  readonly copies?: Copies | undefined;
  /** Replaces placeholders such as `__APP__`. */
  fill(text: string): string;
  /** Where an option's value stands, if another app could name the same place. */
  placeOf?(option: Option): ValuePlace | undefined;
  /** The secrets that can be had without running a script, given which options are secret. */
  secrets?(isSecret: (option: Option) => boolean): readonly string[];
  /** What an admin should know of the app as a whole. */
  warnings?(): readonly Problem[];
  /** The bytes that its panel and its last reading came from. Undefined if the next run would read other files. */
  contents?(): Contents | undefined;
}

export interface ValuePlace {
  /** With links followed. */
  readonly file: string;
  /** The same for every bind that leads to this value in the file. */
  readonly key: string;
  /** Of a whole file: its bytes with this value. Undefined if it would be removed. */
  bytesWith?(value: Value): Uint8Array | undefined;
  /** Of a key: what it would read as if the file had these bytes. */
  readIn?(bytes: Uint8Array | undefined): LiveValue;
}

/** The second place that some values are kept in, from which an upgrade would bring them back. */
export interface Copies {
  isStale(option: Option, value: Value): boolean;
  refresh(values: readonly { readonly option: Option; readonly value: Value }[], journal: AppJournal): void;
}

/** What the server holds for one option. */
export type LiveValue =
  | { readonly state: "set"; readonly value: Value }
  /**
   * A setting or a key that does not exist yet, or a getter's `YNH_NULL`. `means` is what the program then uses, where
   * that is known: a switch is off, a list is empty, or a file of its package gives a default.
   */
  | { readonly state: "unset"; readonly means?: Value }
  /** A `null` bind, and no getter that gives a value. */
  | { readonly state: "write_only" }
  | { readonly state: "unreadable"; readonly problem: Problem };

export interface LiveOption {
  /** The panel's option, with any properties that its getter gave. */
  readonly option: Option;
  readonly live: LiveValue;
  /** Whether a getter gave the value. */
  readonly getter: boolean;
  /** Whether a setter takes the place of the bind. */
  readonly setter: boolean;
  /** Whether a write of it stays through an undo, as a user that was created does. */
  readonly permanent?: boolean | undefined;
  /** Whether it counts only when its thing is created, which is past. Any value is then in sync. */
  readonly initial?: boolean | undefined;
  /** Whether it must read back as it was written. Else what a script makes of a value is kept, and is in sync. */
  readonly exact?: boolean | undefined;
  /** Why this host cannot take it. A declared value is skipped with this problem. */
  readonly unavailable?: Problem | undefined;
  /** Reported when the option is declared, such as that its key stands twice in its file. */
  readonly warnings?: readonly Problem[] | undefined;
}

/** Every option of an app by id, in the panel's order. */
export type Live = ReadonlyMap<string, LiveOption>;

/** One write of an app: from these live values to those. */
export interface Assignment {
  readonly live: Live;
  /** The options to write, and only those. Every other keeps its live value. */
  readonly values: ReadonlyMap<string, Value>;
}

/** A write that was made in memory alone. */
export interface Rehearsal {
  readonly problems: readonly Problem[];
  /** The files that it would change, as far as that can be known without running a script. */
  readonly files: readonly FileWrite[];
}

/** The way to an app's values: by bind alone, through its script, or through another program. */
export interface Driver {
  /** Whether `write` runs other code, whose effects no journal can hold. It is undone by writing the old values. */
  readonly scripted: boolean;
  /** Reads every option. One that fails is `unreadable`; a script that fails as a whole is a `Refusal`. */
  read(signal?: AbortSignal): Promise<Live>;
  /** Finds the values that their files cannot hold. */
  rehearse?(assignment: Assignment): Rehearsal;
  /** What the app's own rules have against these values. Changes nothing. */
  check?(assignment: Assignment, signal?: AbortSignal): Promise<readonly Problem[]>;
  /** The ids of those values that must wait until the other apps of the run are applied. */
  postponed?(assignment: Assignment): readonly string[];
  /** Writes the values, and refuses on failure: with `not_ready` if nothing was written, and a later try may work. */
  write(assignment: Assignment, journal: AppJournal): Promise<void>;
  /** Runs a button's action, with these values as its arguments. */
  act?(button: string, assignment: Assignment, journal: AppJournal): Promise<void>;
}
