import type { Option, Value } from "../panel/model.js";
import type { Problem } from "../problems/problem.js";
import type { Contents } from "./workspace.js";

/** What the server holds for one option. */
export type LiveValue =
  | { readonly state: "set"; readonly value: Value }
  /** A setting that does not exist yet, or a getter's `YNH_NULL`. */
  | { readonly state: "unset" }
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
}

/** Every option of an app by id, in the panel's order. */
export type Live = ReadonlyMap<string, LiveOption>;

/** One write of an app: from these live values to those. */
export interface Assignment {
  readonly live: Live;
  /** The options to write, and only those. Every other keeps its live value. */
  readonly values: ReadonlyMap<string, Value>;
}

/** The way to an app's values: by bind alone, through its script, or by the version 0.1 protocol. */
export interface Driver {
  /** Whether `write` runs the package's own code, whose effects no journal can hold. */
  readonly scripted: boolean;
  /** Where files alone decide the values: what `read` last gave, and from which bytes. */
  lastRead?: { readonly live: Live; readonly contents: Contents | undefined };
  /** Reads every option. One that fails is `unreadable`; a script that fails as a whole is a `Refusal`. */
  read(signal?: AbortSignal): Promise<Live>;
  /** What the package's validators have against these values. Calls no setter and no apply override. */
  check(assignment: Assignment, signal?: AbortSignal): Promise<readonly Problem[]>;
  /** Writes the values, and names each option to `onSetter` just before its setter runs. Refuses on failure. */
  write(assignment: Assignment, onSetter: (id: string) => void): Promise<void>;
  /** Runs a button's action, with these values as its arguments. Only a version 1.0 script has any. */
  act?(button: string, assignment: Assignment): Promise<void>;
}
