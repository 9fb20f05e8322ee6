import { expect, test } from "bun:test";
import { emulate } from "../runtime/terminal/emulator.ts";
import { bare, sh, steady } from "../support/scripts.ts";

const until = (name) => `until test -e ${name}; do sleep 0.01; done`;
const beside = async (script, options) =>
  emulate(
    await bare(`await parallel({
      api: () => ${sh("echo an important error; touch said")},
      other: () => ${sh(`${until("said")}; ${script}`)} });`),
    options,
  );

test("prefixes are aligned and coloured, and a child keeps its colours", async () => {
  await using terminal = await beside('printf "\\033[31mred $FORCE_COLOR\\033[39m\\n"');
  await terminal.exit();
  expect(terminal.lines()).toEqual(
    expect.arrayContaining(["[api]   an important error", "[other] red 1"]),
  );
  expect(terminal.output()).toContain("\x1b[35m[other]\x1b[39m \x1b[31mred");
});

test("with NO_COLOR, neither the kit nor a child is told to use colours", async () => {
  await using terminal = await beside('echo "[$FORCE_COLOR]"', { env: { NO_COLOR: "1" } });
  await terminal.exit();
  expect(terminal.output()).toContain("[other] []");
});

test.each(["\\033[2J\\033[3J\\033[H", "\\033c", "\\033[9A\\033[J", "\\033[?1049h"])(
  "a child that prints %s cannot erase another step's lines",
  async (codes) => {
    await using terminal = await beside(`${until("go")}; printf '${codes}'; echo compiled`);
    await terminal.sees("✓ api");
    await terminal.open("go");
    await terminal.exit();
    expect(steady(terminal.text())).toBe(
      "[api]   an important error\n✓ api (TIME)\n[other] compiled\n✓ other (TIME)",
    );
  },
);

test("a question without a newline is shown while it waits, and can be answered", async () => {
  await using terminal = await beside('printf "Proceed? (y/n) "; read x; echo "got $x"');
  await terminal.sees(/\[other\] Proceed\? \(y\/n\)$/);
  terminal.type("y\r");
  expect(await terminal.exit()).toBe(0);
  expect(terminal.text()).toContain("got y");
});

test("progress is shown while it waits, and only its last state stays", async () => {
  await using terminal = await beside(
    `printf '\\r10%%\\r50%%'; ${until("go")}; printf '\\r100%%\\n'`,
  );
  await terminal.sees("[other] 50%");
  await terminal.open("go");
  await terminal.exit();
  expect(terminal.lines().filter((line) => line.includes("%"))).toEqual(["[other] 100%"]);
});
