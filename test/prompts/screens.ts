import { expect } from "bun:test";
import { join } from "node:path";
import { emulate } from "../runtime/terminal/emulator.ts";
import { readOr, until } from "../support/processes.ts";
import { command, program } from "../support/programs.ts";

// Plays the same keys to a widget of the kit and to plain clack, and compares each screen with the
// one that is stored in `screens/`. Run with UPDATE_SCREENS=1 to write those files, and then read them.

const IS_UPDATING = process.env.UPDATE_SCREENS === "1";
/** Only an update waits for silence. A test waits for the stored screen. */
const SILENCE_MS = 900;
const KEYS = {
  Enter: "\r",
  Tab: "\t",
  Space: " ",
  Backspace: "\x7f",
  Escape: "\x1b",
  "Ctrl-C": "\x03",
  "Ctrl-D": "\x04",
  Up: "\x1b[A",
  Down: "\x1b[B",
  Right: "\x1b[C",
  Left: "\x1b[D",
};
const FILES = { "docs/a.md": "", "docs/b.md": "", "dist/app.js": "", ".hidden": "" };

/** A program in which `ask` asks for an argument with this parser. */
export const asked = (parser, question = "{}") =>
  command(
    `args: { it: ${parser} }, async run({ ask }) {
      console.log(JSON.stringify(await ask("it", { message: "Which one?", ...${question} }))); }`,
    { options: "{ prompts: { repeat: false } }" },
  );

/** A program that calls one of `curtaincall/prompts`, as `p`. */
export const called = (call) =>
  command(`async run() { console.log(JSON.stringify(await ${call})); }`, {
    before: 'import * as p from "curtaincall/prompts"; const message = "Which one?";',
  });

/** The same with plain clack, which ends a cancelled run as its manual shows. */
export const plain = (call) =>
  program(`import * as p from "@clack/prompts"; const message = "Which one?";
    const answer = await ${call};
    if (p.isCancel(answer)) p.cancel("Cancelled"); else console.log(JSON.stringify(answer));`);

async function silence(terminal) {
  await terminal.sees("Which one?");
  for (let seen = ""; seen !== terminal.output(); await Bun.sleep(SILENCE_MS))
    seen = terminal.output();
}

/** The screen at the start and after each step. A step is a key's name, text, or `{ paste }`. */
async function play(argv, steps, cols, expected) {
  await using terminal = emulate(argv, { cols, rows: 16, files: FILES });
  const screens = [];
  for (const [at, step] of [undefined, ...steps].entries()) {
    if (step?.paste) terminal.paste(step.paste);
    else if (step) terminal.type(KEYS[step] ?? step);
    const isThere = () => terminal.styledText() === expected[at];
    // A screen that never comes is returned as it is, so that the failure shows the difference.
    await (IS_UPDATING ? silence(terminal) : until(isThere).catch(() => {}));
    screens.push(terminal.styledText());
    if (!IS_UPDATING && !isThere()) break;
  }
  return screens;
}

const labelOf = (step) =>
  step?.paste ? `paste ${JSON.stringify(step.paste)}` : KEYS[step] ? step : JSON.stringify(step);

/**
 * Checks one widget. `scenes` has the steps of each scene. `differs` names each scene in which plain
 * clack draws something else, with the reason. Any other scene must be the same, even in its colours.
 */
export async function checkScreens(name, { ours, clack, scenes, differs = {} }) {
  const file = join(import.meta.dir, "screens", `${name}.txt`);
  const [, ...parts] = readOr(file).split(/^--- (.*)\n/m);
  const stored = new Map(
    parts.flatMap((it, at) => (at % 2 ? [] : [[it, parts[at + 1].trimEnd()]])),
  );
  const programs = { ours: await ours, clack: await clack };
  const differing = new Set();

  const playScene = async (scene, steps, cols) => {
    const titles = [undefined, ...steps].map(
      (step, at) => `${scene}, ${cols} columns, ${at ? `${at}: ${labelOf(step)}` : "at the start"}`,
    );
    const theirs = (title) => `${title}, in plain clack`;
    const expected = titles.map((title) => stored.get(title));
    const expectedOfClack = titles.map((title, at) => stored.get(theirs(title)) ?? expected[at]);
    const [own, other] = await Promise.all([
      play(programs.ours, steps, cols, expected),
      programs.clack ? play(programs.clack, steps, cols, expectedOfClack) : [],
    ]);
    return own.flatMap((screen, at) => {
      const section = `--- ${titles[at]}\n${screen}\n\n`;
      if (!other[at] || other[at] === screen) return section;
      differing.add(scene);
      return [section, `--- ${theirs(titles[at])}\n${other[at]}\n\n`];
    });
  };

  const plays = Object.entries(scenes).flatMap(([scene, steps]) =>
    [80, 40].map((cols) => () => playScene(scene, steps, cols)),
  );
  const sections = [];
  if (IS_UPDATING) sections.push(...(await Promise.all(plays.map((each) => each()))));
  else for (const each of plays) sections.push(await each());
  const text = sections.flat().join("");
  if (IS_UPDATING) await Bun.write(file, text);
  expect(text).toBe(readOr(file));
  expect([...differing].sort()).toEqual(Object.keys(differs).sort());
}
