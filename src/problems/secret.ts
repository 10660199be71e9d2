export const SECRET_MARKER = "<secret>";

/** A value that prints as a marker wherever it is printed. `reveal` is the only way to its content. */
export class Secret<T = string> {
  readonly #content: T;

  constructor(content: T) {
    this.#content = content;
  }

  reveal(): T {
    return this.#content;
  }

  toString(): string {
    return SECRET_MARKER;
  }

  toJSON(): string {
    return SECRET_MARKER;
  }
}
