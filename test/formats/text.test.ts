import { expect, test } from "vitest";
import { decodeText, encodeText, encodingOf } from "../../src/formats/text.js";

const TEXT = "title: Café 東京 😀 \ufffd\n";

test.each(["", "\ufeff"])("UTF-8 and UTF-16 are read and written back as they came (mark: %j)", (mark) => {
  const little = () => Buffer.from(mark + TEXT, "utf16le");
  for (const bytes of [Buffer.from(mark + TEXT), little(), little().swap16()]) {
    expect(decodeText(bytes, "a.yaml")).toBe(TEXT);
    expect(encodeText(TEXT, encodingOf(bytes))).toEqual(bytes);
  }
});

test.each([
  [Buffer.from("a: 1\nb: Café\n", "latin1"), /^a.yaml:2: .*code page/],
  [Buffer.from("a: 1\nb: \0\0\0"), /^a.yaml:2: .*null byte/],
  [Buffer.from("a: 1\n<<<<<<< HEAD\nb: 1\n=======\nb: 2\n>>>>>>> x\n"), /^a.yaml:2: .*merge conflict/],
])("damaged text is refused with its line and cause (%#)", (bytes, message) => {
  expect(() => decodeText(bytes, "a.yaml")).toThrow(message);
});
