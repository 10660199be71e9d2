import type { Label } from "./model.js";

/** The text in a language such as `pt_BR`, else in its base language, else in English, else in any. */
export function labelText(label: Label, language = "en"): string {
  const known = [language, language.replace(/[-_].*/, ""), "en"].find((code) => Object.hasOwn(label, code));
  return (known === undefined ? Object.values(label)[0] : label[known]) ?? "";
}
