// Draws docs/picture.svg from what a script's steps really show in a terminal.
import { join } from "node:path";
import { type IBufferCell, Terminal } from "@xterm/headless";
import { defineCommand, runMain } from "../src/index.ts";
import { spawnTerminal } from "../src/testing/index.ts";

const COLUMNS = 64;
const CELL = { width: 8.4, height: 19 };
const MARGIN = 16;
const PALETTE = [
  "#6e7681",
  "#ff7b72",
  "#56d364",
  "#e3b341",
  "#79c0ff",
  "#d2a8ff",
  "#56d4dd",
  "#e6edf3",
  "#6e7681",
];
const root = join(import.meta.dir, "..");

const SCRIPT = `import { $, parallel, step } from ${JSON.stringify(join(root, "src/script/index.ts"))};
await step("Install", () => $\`sleep 0.4\`);
await parallel({
  lint: () => $\`sleep 0.2 && echo no problems\`,
  types: () => $\`sleep 0.7 && echo 0 errors\`,
});
await step("Smoke test", () => $\`echo listening on 3000 && sleep 600\`);`;

/** What the terminal has received when the script's last step is running. */
async function record(cwd: string): Promise<string> {
  await Bun.write(join(cwd, "ci.ts"), SCRIPT);
  await using script = spawnTerminal([process.execPath, "ci.ts"], { cwd, columns: COLUMNS });
  await script.waitFor(/listening on 3000.*Smoke test/s);
  return `\x1b[32m$\x1b[39m bun run ci.ts\r\n${script.output}`;
}

function glyph(cell: IBufferCell | undefined, column: number): string {
  if (!cell?.getChars().trim()) return "";
  const fill = PALETTE[cell.isFgPalette() ? cell.getFgColor() : 7];
  const style =
    (cell.isBold() ? ' font-weight="bold"' : "") + (cell.isDim() ? ' fill-opacity=".6"' : "");
  const x = (MARGIN + column * CELL.width).toFixed(1);
  return `<tspan x="${x}" fill="${fill}"${style}>${Bun.escapeHTML(cell.getChars())}</tspan>`;
}

async function draw(output: string): Promise<string> {
  const terminal = new Terminal({ cols: COLUMNS, rows: 100, allowProposedApi: true });
  await new Promise<void>((resolve) => terminal.write(output, resolve));
  const screen = terminal.buffer.active;
  const lines = Array.from({ length: screen.cursorY + 1 }, (_, row) => {
    const cells = Array.from({ length: COLUMNS }, (_, at) =>
      glyph(screen.getLine(row)?.getCell(at), at),
    );
    return `<text y="${MARGIN + 14 + row * CELL.height}">${cells.join("")}</text>`;
  });
  const size = `width="${Math.ceil(2 * MARGIN + COLUMNS * CELL.width)}" height="${2 * MARGIN + lines.length * CELL.height}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14">
<title>The steps of a script, running in a terminal</title>
<rect ${size} rx="8" fill="#0d1117"/>
${lines.join("\n")}
</svg>
`;
}

await runMain(
  defineCommand({
    meta: { name: "picture" },
    run: async ({ tempDir }) =>
      Bun.write(join(root, "docs/picture.svg"), await draw(await record(await tempDir()))),
  }),
);
