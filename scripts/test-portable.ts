// The tests that run on every system. `test-windows.ts` runs the same list under Wine.
import { runTestFiles } from "./test-files.ts";

/** The tests of the core that need no Unix shell, signal or terminal. */
export const PORTABLE = [
  "core/argv/grammar",
  "core/argv/properties",
  "core/argv/steps",
  "core/command/builtins",
  "core/command/definition",
  "core/command/routing",
  "core/formats/paths",
  "runtime/lifecycle/hooks",
  "core/render/errors",
  "core/render/help",
  "messages/messages",
  "core/parsers/steps",
  "core/parsers/values",
  "core/resolve/rules",
  "core/resolve/sources",
  "testing/check",
].map((name) => `test/${name}.test.ts`);

/** Those among them that expect a Unix mode, terminal or path all the same. */
const UNIX_ONLY = [
  "a temporary folder is private",
  "a terminal with no size",
  "at a terminal, help is coloured",
  "an error names the variable or file",
];

/** The flag of `bun test` that leaves those out. */
export const WINDOWS_FILTER = `--test-name-pattern=^(?!${UNIX_ONLY.join("|")})`;

if (import.meta.main) {
  const flags = process.platform === "win32" ? [WINDOWS_FILTER] : [];
  process.exitCode = await runTestFiles(PORTABLE, [...flags, ...process.argv.slice(2)]);
}
