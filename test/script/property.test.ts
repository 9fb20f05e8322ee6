import { expect, test } from "bun:test";
import { checkRules, scriptOf } from "../../scripts/rules/check.ts";
import { predict } from "../../scripts/rules/model.ts";

// The quick run of the generated scripts. `bun run stress` has the long one.

const SEEDS = Array.from({ length: 40 }, (_, at) => at + 1);

test.each(SEEDS)("the generated script %d keeps the rules", async (seed) => {
  expect(await checkRules(seed)).toBeUndefined();
});

test("those scripts end in success, failure and signals, and skip commands", () => {
  const predictions = SEEDS.map((seed) => predict(scriptOf(seed)));
  const statuses = predictions.flatMap(({ statuses }) => statuses);
  expect(statuses).toEqual(expect.arrayContaining([0, 1, 3, 129, 130, 143]));
  expect(predictions.some(({ skipped }) => skipped.length > 0)).toBe(true);
});
