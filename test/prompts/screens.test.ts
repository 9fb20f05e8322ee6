import { describe, test } from "bun:test";
import { asked, called, checkScreens, plain } from "./screens.ts";

const LONG = "a name that is much too long for one line of a narrow terminal";
const NO_PASTE = "a paste is refused whole, where clack acts on its letters as keys";
const WRAPS = "long text wraps beside the guide line, where clack starts at the left edge";
const HINTS = "a line of key hints breaks between two hints";
const ROOM = `${HINTS}, and the list is short enough never to scroll the screen`;

const FRUIT = `[{ value: "apple", label: "Apple", hint: "crisp" }, { value: "berry", label: "Berry" },
  { value: "cherry", label: "Cherry" }]`;
const ZONES = 'Array.from({ length: 200 }, (_, n) => ({ value: "zone-" + n }))';
const refusing = (wrong) =>
  `validate: (it) => (String(it) === "${wrong}" ? "not that one" : undefined)`;

const QUESTIONS = {
  text: {
    ours: () => asked('parseAsString.withDefault("my-app")', `{ ${refusing("taken")} }`),
    clack: `p.text({ message, placeholder: "my-app", defaultValue: "my-app", ${refusing("taken")} })`,
    scenes: {
      typing: ["blg", "Left", "o", "Enter"],
      default: ["Enter"],
      refused: ["taken", "Enter", "2", "Enter"],
      paste: [{ paste: "my blog" }, "Enter"],
      cancel: ["blog", "Ctrl-C"],
      escape: ["Escape"],
      spaces: [" blog ", "Enter"],
      blank: ["  ", "Enter"],
      long: [{ paste: LONG }, "Enter"],
    },
    differs: {
      spaces: "the answer loses its outer spaces",
      blank: "a blank answer takes the offered one",
      long: WRAPS,
      escape: "the offered answer is not shown as if it had been typed",
    },
  },
  "slow-check": {
    ours: () => asked("parseAsString", "{ validate: () => new Promise(() => {}) }"),
    clack: "p.text({ message, validate: () => new Promise(() => {}) })",
    scenes: { waiting: ["blog", "Enter"] },
    differs: { waiting: "the text stays readable while it is checked, where clack dims it" },
  },
  number: {
    ours: () => asked("parseAsPort"),
    scenes: { refused: ["Enter", "80x", "Enter", "Backspace", "Enter"], "Ctrl-D": ["Ctrl-D"] },
  },
  secret: {
    ours: () => asked("parseAsString.secret()", `{ ${refusing("bad")} }`),
    clack: `p.password({ message, ${refusing("bad")} })`,
    scenes: {
      typing: [" a b ", "Enter"],
      refused: ["bad", "Enter", "2", "Enter"],
      paste: [{ paste: "hush" }, "Enter"],
      cancel: ["hush", "Ctrl-C"],
    },
    differs: { refused: "the cursor stays in view, and a hint says how to clear the field" },
  },
  path: {
    ours: () => asked('parseAsPath({ type: "directory" }).withDefault("my-app")'),
    scenes: {
      typing: ["blog", "Enter"],
      default: ["Enter"],
      "edited default": ["Tab", "2", "Enter"],
      refused: ["docs/a.md", "Enter"],
      paste: [{ paste: "my blog" }, "Enter"],
      cancel: ["d", "Ctrl-C"],
    },
  },
  completion: {
    ours: () => asked("parseAsPath()"),
    scenes: { blank: ["Enter"], typing: ["do", "Tab", "Down", "Down", "Enter"] },
  },
  several: {
    ours: () => asked("parseAsPort.variadic({ max: 2 }).withDefault([80, 443])"),
    scenes: {
      typing: ["1", "Enter", "2", "Enter", "Enter"],
      default: ["Enter"],
      refused: ["x", "Enter"],
      "too many": ["1\r", "2\r", "3\r", "Enter", "Backspace", "Backspace", "Enter"],
      paste: [{ paste: "8080" }, "Enter"],
      cancel: ["1\r", "Ctrl-C"],
    },
  },
  "yes-or-no": {
    ours: () => asked("parseAsBoolean.withDefault(false)"),
    clack: "p.confirm({ message, initialValue: false })",
    scenes: {
      typing: ["y"],
      arrows: ["Left", "Enter"],
      default: ["Enter"],
      paste: [{ paste: "ok" }],
      cancel: ["Ctrl-C"],
    },
    differs: { paste: NO_PASTE },
  },
  "refused-no": {
    ours: () => asked("parseAsBoolean", `{ ${refusing("false")} }`),
    scenes: { refused: ["n", "y"] },
  },
  "one-choice": {
    ours: () =>
      asked('parseAsString.withDefault("berry")', `{ choices: ${FRUIT}, ${refusing("cherry")} }`),
    clack: `p.select({ message, options: ${FRUIT}, initialValue: "berry" })`,
    scenes: {
      typing: ["j", "Down", "Enter"],
      default: ["Enter"],
      refused: ["Down", "Enter"],
      paste: [{ paste: "pear" }],
      cancel: ["Ctrl-C"],
    },
    differs: { refused: "clack's list cannot refuse a choice", paste: NO_PASTE },
  },
  "many-choices": {
    ours: () => asked('parseAsString.variadic().withDefault(["berry"])', `{ choices: ${FRUIT} }`),
    clack: `p.multiselect({ message, options: ${FRUIT}, initialValues: ["berry"] })`,
    scenes: {
      typing: ["Space", "Down", "i", "a", "Enter"],
      default: ["Enter"],
      refused: ["Down", "Space", "Enter"],
      paste: [{ paste: "ok" }],
      cancel: ["Ctrl-C"],
    },
    differs: {
      typing: HINTS,
      default: HINTS,
      cancel: HINTS,
      paste: NO_PASTE,
      refused: "the reason can be translated, and the key hints stay above it",
    },
  },
  "long-list": {
    ours: () => asked('parseAsString.withDefault("zone-2")', `{ choices: ${ZONES} }`),
    clack: `p.autocomplete({ message, options: ${ZONES}, initialValue: "zone-2" })`,
    scenes: {
      typing: ["150", "Enter"],
      default: ["Enter"],
      refused: ["x", "Enter"],
      paste: [{ paste: "zone-15" }, "Down", "Enter"],
      cancel: ["150", "Ctrl-C"],
    },
    differs: {
      typing: ROOM,
      default: ROOM,
      paste: `${ROOM}; the search keeps its cursor after an arrow key`,
      cancel: `${ROOM}; the frame ends as every other does`,
      refused: "Enter with no match does nothing, where clack gives undefined",
    },
  },
  "long-list-many": {
    ours: () => asked("parseAsString.variadic()", `{ choices: ${ZONES}, initial: ["zone-2"] }`),
    clack: `p.autocompleteMultiselect({ message, options: ${ZONES}, initialValues: ["zone-2"], required: true })`,
    scenes: { typing: ["150", "Tab", "Enter"] },
    differs: { typing: "Space ticks too, the ticks are counted, and the answer names them" },
  },
  "long-list-keys": {
    ours: () => asked("parseAsString.variadic()", `{ choices: ${ZONES} }`),
    scenes: {
      refused: ["Enter"],
      paste: [{ paste: "zone-150" }, "Space", "Enter"],
      cancel: ["Ctrl-C"],
    },
  },
};

describe("a question of `ask`", () => {
  test.each(Object.keys(QUESTIONS))(
    "%s",
    (name) => {
      const { ours, clack, ...rest } = QUESTIONS[name];
      return checkScreens(name, { ours: ours(), clack: clack && plain(clack), ...rest });
    },
    600_000,
  );
});

const cancel = ["Ctrl-C"];
const typed = {
  typing: ["blog", "Enter"],
  default: ["Enter"],
  refused: ["taken", "Enter"],
  cancel,
};
const offering = `{ message, placeholder: "my-app", defaultValue: "my-app", ${refusing("taken")} }`;
const ticked = { typing: ["Space", "Enter"], refused: ["Enter"], cancel };
const pasted = [{ paste: "ber" }];
const PROMPTS = {
  text: [offering, { ...typed, paste: [{ paste: LONG }, "Enter"] }],
  multiline: [offering, { typing: ["a", "Enter", "b"], paste: [{ paste: "a\nb" }], cancel }],
  password: [offering, { ...typed, paste: pasted }],
  confirm: ["{ message }", { typing: ["n"], default: ["Enter"], cancel }],
  select: [
    `{ message, options: ${FRUIT} }`,
    { typing: ["Down", "Enter"], default: ["Enter"], cancel },
  ],
  selectKey: [`{ message, options: ${FRUIT} }`, { typing: ["b"], cancel }],
  multiselect: [`{ message, options: ${FRUIT} }`, ticked],
  groupMultiselect: [`{ message, options: { Fruit: ${FRUIT} } }`, ticked],
  autocomplete: [
    `{ message, options: ${FRUIT} }`,
    { default: ["Enter"], paste: [...pasted, "Enter"], cancel },
  ],
  autocompleteMultiselect: [
    `{ message, options: ${FRUIT}, required: true }`,
    { paste: [...pasted, "Tab", "Enter"], refused: ["Enter"], cancel },
  ],
  date: [
    '{ message, format: "YMD" }',
    { typing: ["20260403", "Enter"], refused: ["Enter"], cancel },
  ],
  path: ['{ message, initialValue: "dist/" }', { typing: ["a", "Enter"], cancel }],
};

describe("a prompt of `curtaincall/prompts` is clack's own", () => {
  test.each(Object.keys(PROMPTS))(
    "%s",
    (name) => {
      const [options, scenes] = PROMPTS[name];
      const call = `p.${name}(${options})`;
      return checkScreens(`clack-${name}`, { ours: called(call), clack: plain(call), scenes });
    },
    600_000,
  );
});
