import { Problem } from "../../problems/problem.js";
import { attempt } from "../../problems/refusal.js";
import { Scanner } from "../scanner.js";
import type { Syntax } from "../syntax.js";
import { KeyFinder } from "./keys.js";
import type { Language } from "./language.js";
import { literalOf } from "./literal.js";
import { type Token, tokenize } from "./tokens.js";

/** A programming language as the syntax of config files: its assignments and mappings are the keys. */
export function codeSyntax(language: Language): Syntax {
  return {
    name: language.name,
    types: language.types,
    scan(text) {
      const scanner = new Scanner(text);
      const tokens = tokenize(scanner, language);
      new KeyFinder(scanner, language).walk(tokens, undefined, "");
      return scanner;
    },
    takesRaw(source) {
      const tokens = attempt(() => tokenize(new Scanner(source), language));
      if (tokens instanceof Problem || !isWellFormed(tokens)) return false;
      // `example.org` and `en_US` would parse too, as names that the app does not know.
      const looksLikeCode = /^[\w.\\]*[([{]|^[$"']|^[A-Z]+_[A-Z_]+(?:$| [|&])|^\w+::\w|^\d+(?: [*+] \d+)+$/.test(
        source,
      );
      return looksLikeCode || literalOf(source, tokens, language).type !== "expression";
    },
  };
}

/** Operands with operators between them, and no operator last. */
function isWellFormed(tokens: readonly Token[]): boolean {
  const last = tokens.at(-1);
  if (last?.kind === "operator" && last.text !== ",") return false;
  return tokens.every((token, index) => {
    if (token.kind === "group") return isWellFormed(token.inner);
    const previous = tokens[index - 1];
    if (token.kind === "operator") return token.text !== "," || (previous && previous.kind !== "operator");
    const keyword = /^(?:new|and|or|not|if|else|in|for|is)$/;
    return !previous || previous.kind === "operator" || keyword.test(previous.text) || keyword.test(token.text);
  });
}
