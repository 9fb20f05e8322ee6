import { expect, test } from "bun:test";
import { colors } from "curtaincall/colors";
import { invoke } from "curtaincall/testing";
import picocolors from "picocolors";
import { app } from "../support/commands.ts";

test("every style gives what picocolors gives, alone and around every other", async () => {
  const all = (styles) => {
    const names = Object.keys(styles)
      .filter((name) => name !== "isColorSupported")
      .sort();
    const values = ["text", "", 0, null, undefined];
    return names.map((outer) => [
      outer,
      values.map((value) => styles[outer](value)),
      names.map((inner) => styles[outer](`a${styles[inner]("b")}c${styles[inner]("$&")}`)),
    ]);
  };
  let ours = null;
  const run = () => {
    ours = all(colors);
  };
  await invoke(app({ run }), [], { env: { FORCE_COLOR: "1" } });
  expect(ours).toEqual(all(picocolors.createColors(true)));
});
