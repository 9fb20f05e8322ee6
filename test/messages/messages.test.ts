import { expect, test } from "bun:test";
import { parseAsBoolean, parseAsInteger } from "curtaincall";
import { configFile } from "curtaincall/config";
import { invoke } from "curtaincall/testing";
import { coreMessages } from "../../src/messages/core.ts";
import * as extras from "../../src/messages/extras.ts";
import { app, words } from "../support/commands.ts";
import { scratch } from "../support/processes.ts";

test("a German table replaces its strings, and the rest stay English", async () => {
  const messages = {
    errorLabel: "Fehler:",
    usageLabel: "Aufruf:",
    optionsPlaceholder: "Optionen",
    expectedInteger: "erwartet wird eine ganze Zahl",
    invalidValue: (label, value, _origin, reason) =>
      `„${value}“ ist für ${label} ungültig: ${reason}`,
  };
  expect((await invoke(app({ args: { n: parseAsInteger } }), ["--n=x"], { messages })).stderr).toBe(
    "Fehler: „x“ ist für --n ungültig: erwartet wird eine ganze Zahl\n\nAufruf: app [Optionen]\nRun 'app --help' for more.\n",
  );
});

// With every string in Greek, and a program named in Greek, any Latin word is one that the table missed.
const greek = Object.fromEntries(
  Object.entries(Object.assign({}, coreMessages, ...Object.values(extras))).map(([key, text]) => [
    key,
    typeof text === "string"
      ? "κείμενο"
      : (...parts) => `κείμενο ${key === "typeName" ? "" : parts.filter(Boolean).join(" ")}`,
  ]),
);
const number = parseAsInteger.withRange(1, 5);
const root = app({
  meta: { name: "εφ", version: "1" },
  args: { α: number.withDefault(1).deprecated().global(), β: parseAsBoolean },
  rules: { conflicts: [["α", "β"]] },
  commands: {
    ένα: app({
      meta: { name: "ένα" },
      args: { γ: number.withPrompt("πόσα;"), δ: number.variadic({ max: 1 }) },
      help: { examples: ["εφ ένα"] },
    }),
    δύο: () => Promise.reject("όχι"),
    τρία: () => import("curtaincall/repl"),
    πέντε: () => import("curtaincall/completion"),
  },
});

test.each([
  "-h",
  "ένα -h",
  "help ένα ωω",
  "τρία -h",
  "πέντε -h",
  "ενα",
  "δύο",
  "--α 1",
  "--α 1 --β ένα --ω --δ 1 --δ 2 ω",
  "ένα --γ 9 --α",
  "ένα",
  "τρία",
])("'%s' prints no string from outside the table", async (line) => {
  const cwd = scratch({ ".git": "", "εφ.config.json": '{ "ωω": 1 }' });
  const options = {
    messages: greek,
    answers: ["", "ω", "1"],
    stdin: "'",
    cwd,
    config: configFile({ name: "εφ" }),
  };
  const { stdout, stderr } = await invoke(root, words(line), options);
  const typed = /--?[a-z-]+|\S+\.json|<shell>|bash,zsh,fish,nushell,nu|install/g;
  expect(stdout + stderr).toContain("κείμενο");
  expect((stdout + stderr).replace(typed, "").match(/[a-z]+/gi)).toBeNull();
});
