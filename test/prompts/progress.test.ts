import { expect, test } from "bun:test";
import { run } from "../support/processes.ts";
import { program } from "../support/programs.ts";

test("outside a terminal, a bar prints a line for each quarter and not for each update", async () => {
  const argv = await program(`import { progress } from "curtaincall/prompts";
    const bar = progress({ max: 2000 });
    bar.start("Downloading");
    for (let n = 1; n <= 3000; n++) { bar.advance(1, "at " + n); bar.message("still " + n); }
    bar.stop("Downloaded");`);
  expect((await run(argv)).stderr).toBe(
    "Downloading\nat 500\nat 1000\nat 1500\nat 2000\nDownloaded\n",
  );
});
