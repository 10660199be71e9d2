import { Problem } from "../../../problems/problem.js";
import { attempt, must } from "../../../problems/refusal.js";
import { listFolder, programIn } from "../../../system/files.js";
import { join } from "../../../system/join.js";
import type { KeptSearch } from "../../../system/ldap.js";
import type { YunoHost } from "../../../system/yunohost.js";
import { Document } from "./document.js";
import { Inputs } from "./inputs.js";
import { type Directory, parseDirectory } from "./ldap.js";
import { APPS, type Look, lookAt, namesOf } from "./looks.js";

export { APPS };

interface Known {
  readonly value: unknown;
  readonly inputs: Inputs;
}

/** What the views of one server share. */
interface Memory {
  readonly known: Map<string, Known>;
  readonly keptSearch: KeptSearch | undefined;
}

/** A YunoHost server as one run sees it. It is read once between two writes. */
export class Server {
  readonly #yunohost: YunoHost;
  readonly #memory: Memory;
  #inputs: Inputs | undefined;

  static at(yunohost: YunoHost, keptSearch?: KeptSearch): Server {
    return new Server(yunohost, { known: new Map(), keptSearch });
  }

  private constructor(yunohost: YunoHost, memory: Memory, inputs?: Inputs) {
    this.#yunohost = yunohost;
    this.#memory = memory;
    this.#inputs = inputs;
  }

  /** The same server, which adds to `inputs` all that its answers rest on. */
  noting(inputs: Inputs): Server {
    return new Server(this.#yunohost, this.#memory, inputs);
  }

  /** For a message, a watch or a command. What is read from it is not noted. */
  path(file: string): string {
    return join(this.#yunohost.root, file);
  }

  has(file: string): boolean {
    return this.#look(`exists ${file}`) !== undefined;
  }

  /** The names in a folder that end so. */
  list(folder: string, ending: string): string[] {
    return namesOf(this.lookOnce(`names ${folder}/*${ending}`));
  }

  bytes(file: string): Buffer | undefined {
    return this.#look(`file ${file}`);
  }

  text(file: string): string | undefined {
    return this.bytes(file)?.toString();
  }

  document(file: string): Document {
    return this.once(file, () => Document.parse(this.bytes(file), this.path(file)));
  }

  program(name: string): string {
    return programIn(this.#yunohost.root, name);
  }

  /** As `YunoHost.lend`. A command runs all the same if the lock cannot be written. */
  lendLock(pid: number): () => void {
    const takeBack = attempt(() => this.#yunohost.lend(pid));
    return () => void (takeBack instanceof Problem || attempt(takeBack));
  }

  get directory(): Directory {
    return must(this.once("directory", () => attempt(() => parseDirectory(String(this.lookOnce("ldap "))))));
  }

  lookOnce(look: Look): Buffer | undefined {
    return must(this.once(look, () => attempt(() => this.#look(look))));
  }

  /**
   * What `read` gave for this key since the last write. It must read through this very object. A key belongs to one
   * caller, and so to one type.
   */
  once<T>(key: string, read: () => T): T {
    let known = this.#memory.known.get(key);
    if (known === undefined) {
      const [outer, inputs] = [this.#inputs, new Inputs()];
      this.#inputs = inputs;
      try {
        known = { value: read(), inputs };
      } finally {
        this.#inputs = outer;
        outer?.include(inputs);
      }
      this.#memory.known.set(key, known);
    } else this.#inputs?.include(known.inputs);
    return known.value as T;
  }

  /** Drops what was read, as something may have changed it. */
  refresh(): void {
    this.#memory.known.clear();
  }

  get mainDomain(): string {
    return this.text("/etc/yunohost/current_host")?.trim() ?? "";
  }

  get apps(): readonly string[] {
    return namesOf(this.lookOnce("apps "));
  }

  /** Whether Debian has a user or a group of this name. YunoHost's own are not in those files. */
  hasSystemAccount(file: "passwd" | "group", name: string): boolean {
    return `\n${this.text(`/etc/${file}`) ?? ""}`.includes(`\n${name}:`);
  }

  appSettings(app: string): Document {
    return this.document(`${APPS}/${app}/settings.yml`);
  }

  #look(look: Look): Buffer | undefined {
    const list = (folder: string): string[] => this.once(`${folder}/`, () => listFolder(this.path(folder)));
    const read = (): Buffer | undefined =>
      lookAt({ root: this.#yunohost.root, list, keptSearch: this.#memory.keptSearch }, look);
    return this.#inputs ? this.#inputs.note(look, read) : read();
  }
}
