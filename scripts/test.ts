// bun run test [words in a file's path] [flags of `bun test`]
import { ROOT, runTestFiles } from "./test-files.ts";

/** These start first, so that the run does not end with one long file and idle cores. */
const SLOWEST = [
  "macos/",
  "cli/release",
  "script/differential",
  "e2e/endings",
  "prompts/screens",
  "completion/completion",
  "cli/build/",
  "runtime/resources/",
  "mcp/",
  "project/",
  "script/",
  "e2e/",
  "types/",
  "completion/",
  "runtime/",
];

/** A job's `waitFor` can take the traffic of another test's new server for that of a proxy. */
const ALONE = ["test/script/wait.test.ts"];

function rankOf(file: string): number {
  const rank = SLOWEST.findIndex((start) => file.startsWith(`test/${start}`));
  return rank < 0 ? SLOWEST.length : rank;
}

const given = process.argv.slice(2);
const firstFlag = given.findIndex((word) => word.startsWith("-"));
const words = firstFlag < 0 ? given : given.slice(0, firstFlag);

const files = [...new Bun.Glob("test/**/*.test.ts").scanSync(ROOT)]
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => words.length === 0 || words.some((word) => `./${file}`.includes(word)))
  .sort((a, b) => rankOf(a) - rankOf(b) || a.localeCompare(b));

process.exitCode = await runTestFiles(files, given.slice(words.length), ALONE);
