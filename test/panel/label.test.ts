import { expect, test } from "vitest";
import { labelText } from "../../src/panel/label.js";

test("a label falls back to the base language, then English, then any", () => {
  const label = { de: "Farbe", en: "Colour", pt: "Cor" };
  expect(["de", "pt-BR", "fr", "constructor"].map((code) => labelText(label, code))).toEqual([
    "Farbe",
    "Cor",
    "Colour",
    "Colour",
  ]);
  expect([labelText({ de: "Farbe" }), labelText({})]).toEqual(["Farbe", ""]);
});
