// The command line of npm's `semver`: bun examples/semver.ts 1.2.3 -i minor

import {
  CliError,
  defineCommand,
  parseAsBoolean,
  parseAsEnum,
  parseAsString,
  runMain,
} from "curtaincall";

const LEVELS = [
  "major",
  "minor",
  "patch",
  "premajor",
  "preminor",
  "prepatch",
  "prerelease",
  "release",
] as const;

interface Options {
  loose: boolean;
  includePrerelease: boolean;
  rtl: boolean;
}

/** What this program uses of the library, which ships no types. */
interface Semver {
  coerce(text: string, options: Options): { version: string } | null;
  valid(text: string, options: Options): string | null;
  satisfies(version: string, range: string, options: Options): boolean;
  compare(a: string, b: string, options: Options): number;
  inc(
    version: string,
    level: string,
    options: Options,
    preid: string | null,
    base: string | false | null,
  ): string | null;
}

const semver: Semver = require("semver");
const flag = parseAsBoolean.withDefault(false);
const text = parseAsString.allowDash();

const command = defineCommand({
  meta: { name: "semver", description: "Print the valid versions, sorted by precedence" },
  builtins: { help: ["-h", "-?", "--help"], noColor: false, noInput: false },
  args: {
    // A flag that it does not know is just another version, and an invalid one.
    versions: parseAsString.positional().variadic().optional().passthrough({ unknown: true }),
    version: text.withAlias("v").variadic().hidden(),
    range: text
      .withAlias("r")
      .variadic()
      .withPlaceholder("range")
      .withDescription("Keep the versions in this range"),
    increment: parseAsEnum(LEVELS)
      .withAlias("i", "inc")
      .withImplicit("patch", { takesNext: true })
      .withPlaceholder("level")
      .withDescription("Print the next version"),
    preid: text.withPlaceholder("name").withDescription("What a new prerelease is called"),
    base: text
      .withName("n")
      .map((base) => base !== "false" && base)
      .withPlaceholder("base")
      .withDescription("A new prerelease's number: 0, 1, or false for none"),
    loose: flag.withAlias("l").withDescription("Accept sloppy versions and ranges"),
    includePrerelease: flag.withAlias("p").withDescription("Let any range match a prerelease"),
    coerce: flag.withAlias("c").withDescription("Find a version in any text"),
    rtl: flag.withDescription("Coerce from the right"),
    ltr: flag.withDescription("Coerce from the left, even with --rtl"),
    reverse: flag.withAlias("rev").withDescription("Print the highest first"),
  },
  run({ args, sources, help, exit }) {
    if (!Object.values(sources).includes("flag")) return console.log(help());
    const { loose, includePrerelease, increment, range } = args;
    const options = { loose, includePrerelease, rtl: args.rtl && !args.ltr };
    const valid = [...args.versions, ...args.version]
      .map((word) => (args.coerce && semver.coerce(word, options)?.version) || word)
      .flatMap((word) => semver.valid(word, options) ?? []);
    if (increment && valid.length > 0 && (valid.length > 1 || range.length > 0)) {
      throw new CliError("--increment takes one version and no range");
    }

    const matching = valid
      .filter((version) => range.every((each) => semver.satisfies(version, each, options)))
      .sort((a, b) => semver.compare(a, b, options) * (args.reverse ? -1 : 1));
    if (matching.length === 0) exit(1);
    for (const version of matching) {
      console.log(
        increment ? semver.inc(version, increment, options, args.preid, args.base) : version,
      );
    }
  },
});

await runMain(command, { usageExitCode: 1 });
