export type YamlNode = YamlScalar | YamlList | YamlMap;

export type ScalarStyle = "plain" | "single" | "double" | "literal" | "folded";

/** A node's source, without its anchor, its tag, or the comment and line break after it. */
interface Located {
  readonly start: number;
  readonly end: number;
  readonly anchor?: string | undefined;
  readonly tag?: string | undefined;
  /** The anchor that this node is an alias of. Its own range is then that of `*name`; its children's are the target's. */
  readonly alias?: string | undefined;
}

export interface YamlScalar extends Located {
  readonly kind: "scalar";
  /** Unquoted and unfolded, and never given a type: `007`, `no` and `null` stay as typed. */
  readonly text: string;
  readonly style: ScalarStyle;
  /** A plain `null` or `~`, or nothing at all, whose empty range lies right after its `:` or `-`. */
  readonly isNull: boolean;
}

export interface YamlList extends Located {
  readonly kind: "list";
  readonly flow: boolean;
  readonly items: readonly YamlNode[];
}

export interface YamlMap extends Located {
  readonly kind: "map";
  readonly flow: boolean;
  /** In the file's order. A key that is there twice is here twice. */
  readonly entries: readonly YamlEntry[];
}

export interface YamlEntry {
  readonly key: string;
  readonly keyStart: number;
  readonly keyEnd: number;
  readonly value: YamlNode;
  /** Brought in by `<<`, so that its ranges lie in another map. */
  readonly merged?: boolean | undefined;
}

export function scalarNode(text: string, style: ScalarStyle, start: number, end: number): YamlScalar {
  const isNull = style === "plain" && (text === "" || text === "~" || /^(?:null|Null|NULL)$/.test(text));
  return { kind: "scalar", text, style, isNull, start, end };
}
