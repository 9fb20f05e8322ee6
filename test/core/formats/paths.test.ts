import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import * as kit from "curtaincall";
import { resolved } from "../../support/commands.ts";
import { scratch } from "../../support/processes.ts";

describe("paths", () => {
  const cwd = scratch({ "folder/file": "text" });
  const read = (parser, text) =>
    resolved({ args: { it: parser } }, [`--it=${text}`], {
      cwd,
      env: { HOME: cwd },
      stdin: "piped",
    });

  test.each([
    [{}, "~/x", join(cwd, "x")],
    [{}, "a/~", "a/~"],
    [{ type: "file" }, "new", "new"],
    [{ type: "directory", mustExist: true }, "folder", "folder"],
  ])("%j accepts %s", async (options, text, value) => {
    expect((await read(kit.parseAsPath(options), text)).args.it).toBe(value);
  });

  test.each([
    [{}, "", "expected a path"],
    [{ mustExist: true }, "new", "does not exist"],
    [{ type: "file" }, "folder", "it is a directory"],
    [{ type: "directory" }, "folder/file", "it is a file"],
  ])("%j refuses '%s'", async (options, text, reason) => {
    expect((await read(kit.parseAsPath(options), text)).stderr).toContain(reason);
  });

  test("an input is a file that exists, or stdin", async () => {
    expect(await (await read(kit.parseAsInput, "folder/file")).args.it.text()).toBe("text");
    expect(await (await read(kit.parseAsInput, "-")).args.it.text()).toBe("piped");
    expect((await read(kit.parseAsInput, "nope")).exitCode).toBe(2);
  });
});
