// For the JSON that we write ourselves. Every run reads some, and zod takes longer to start than that takes.

/** Gives JSON its type, without the keys that the type lacks. Throws on a misfit, which `fitted` catches. */
export type Shape<T> = (json: unknown) => T;
export type Of<S> = S extends Shape<infer T> ? T : never;

const MISFIT = Symbol("misfit");

export function fitted<T>(shape: Shape<T>, json: unknown): T | undefined {
  try {
    return shape(json);
  } catch (thrown) {
    if (thrown === MISFIT) return undefined;
    throw thrown;
  }
}

export const text: Shape<string> = (json) => (typeof json === "string" ? json : misfit());
export const number: Shape<number> = (json) => (typeof json === "number" ? json : misfit());
export const flag: Shape<boolean> = (json) => (typeof json === "boolean" ? json : misfit());

export function oneOf<const T extends string | number>(...values: readonly T[]): Shape<T> {
  return (json) => values.find((value) => value === json) ?? misfit();
}

export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (json) => (json === undefined ? undefined : shape(json));
}

export function nullable<T>(shape: Shape<T>): Shape<T | null> {
  return (json) => (json === null ? null : shape(json));
}

export function list<T>(item: Shape<T>): Shape<readonly T[]> {
  return (json) => (Array.isArray(json) ? json.map(item) : misfit());
}

export function pair<A, B>(first: Shape<A>, second: Shape<B>): Shape<readonly [A, B]> {
  return (json) => (Array.isArray(json) && json.length === 2 ? [first(json[0]), second(json[1])] : misfit());
}

/** An object with any keys. */
export function table<T>(value: Shape<T>): Shape<Record<string, T>> {
  return (json) => Object.fromEntries(Object.entries(keyed(json)).map((entry) => [entry[0], value(entry[1])]));
}

export function either<Shapes extends readonly Shape<unknown>[]>(...shapes: Shapes): Shape<Of<Shapes[number]>>;
export function either(...shapes: readonly Shape<unknown>[]): Shape<unknown> {
  return (json) => (shapes.find((shape) => fitted(shape, json) !== undefined) ?? misfit)(json);
}

type Fields = Readonly<Record<string, Shape<unknown>>>;
type Filled<F extends Fields> = { [Key in keyof F as undefined extends Of<F[Key]> ? never : Key]: Of<F[Key]> } & {
  [Key in keyof F as undefined extends Of<F[Key]> ? Key : never]?: Of<F[Key]>;
};

export function object<F extends Fields>(fields: F): Shape<Filled<F>>;
export function object(fields: Fields): Shape<unknown> {
  return (json) => {
    const given = keyed(json);
    const filled: Record<string, unknown> = {};
    for (const key in fields) {
      const value = fields[key]?.(Reflect.get(given, key));
      if (value !== undefined) filled[key] = value;
    }
    return filled;
  };
}

function keyed(json: unknown): object {
  return typeof json === "object" && json !== null && !Array.isArray(json) ? json : misfit();
}

function misfit(): never {
  throw MISFIT;
}
