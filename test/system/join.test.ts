import { join as nodesJoin } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { join } from "../../src/system/join.js";

test("join gives what Node's gives", () => {
  const path = fc.string({ unit: fc.constantFrom("/", ".", "a", "..", "\n"), maxLength: 5 });
  const agree = (folder, names) => expect(join(folder, ...names)).toBe(nodesJoin(folder, ...names));
  fc.assert(
    fc.property(path, fc.array(path, { maxLength: 3 }), (folder, names) => void agree(folder, names)),
    { numRuns: 5000 },
  );
});
