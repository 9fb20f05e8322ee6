import { describe, expect, test } from "bun:test";
import { join, posix } from "node:path";
import * as kit from "curtaincall";
import { configFile } from "curtaincall/config";
import { pathsOf } from "../../src/config/paths.ts";
import { rebase } from "../../src/config/relative.ts";
import { findFiles, savedFileOf } from "../../src/config/search.ts";
import { resolved } from "../support/commands.ts";
import { scratch } from "../support/processes.ts";
import { chance } from "./samples.ts";

const path = kit.parseAsPath();

describe('paths: "file"', () => {
  // The folder's name holds the characters that lists and records split at.
  const top = scratch({ "a,b=c/.git": "", "a,b=c/in.txt": "text", "a,b=c/sub/x": "" });
  const folder = join(top, "a,b=c");
  const at = (name) => `${folder}/${name}`;

  async function read(parser, value, { line = "", env = {}, paths = "file" } = {}) {
    await Bun.write(at("app.config.json"), JSON.stringify({ it: value }));
    const { args, stderr } = await resolved({ args: { it: parser } }, line, {
      config: configFile({ name: "app", paths }),
      cwd: at("sub"),
      env: { HOME: "/home/zoe", ...env },
      stdin: "piped",
    });
    return args ? args.it : stderr;
  }

  test.each([
    ["a name", path, "out", at("out")],
    ["a number", path, 2026, at("2026")],
    ["dots", path, "./x/../../y", `${top}/y`],
    ["the folder itself", path, ".", folder],
    ["a final slash", path, "dist/", at("dist/")],
    ["an absolute path", path, "/a/../b", "/a/../b"],
    ["the home folder", path, "~/x", "/home/zoe/x"],
    ["a name that starts with ~", path, "~x", at("~x")],
    ["a dash", path, "-", "-"],
    ["a checked path", kit.parseAsPath({ type: "file", mustExist: true }), "in.txt", at("in.txt")],
    ["text", kit.parseAsString, "out", "out"],
    ["a variadic", path.variadic(), ["a", "-"], [at("a"), "-"]],
    ["a split variadic", path.variadic({ separator: "," }), "a,b", [at("a"), at("b")]],
    ["its array", path.variadic({ separator: "," }), ["a,b", "c"], [at("a,b"), at("c")]],
    ["a list", kit.parseAsList(path), ["a", "~"], [at("a"), "/home/zoe"]],
    ["a list as text", kit.parseAsList(path), "a\\,b,c", [at("a,b"), at("c")]],
    ["a list of one number", kit.parseAsList(path), 1, [at("1")]],
    ["an empty list", kit.parseAsList(path), "", []],
    ["a tuple", kit.parseAsTuple([kit.parseAsString, path]), ["a", "b"], ["a", at("b")]],
    ["a tuple as text", kit.parseAsTuple([path, kit.parseAsString], "="), "a=b", [at("a"), "b"]],
    ["a record", kit.parseAsRecord(path), { k: "a", "x=y": "b" }, { k: at("a"), "x=y": at("b") }],
    [
      "a record as words",
      kit.parseAsRecord(path),
      ["k=a", '{"l":"b"}'],
      { k: at("a"), l: at("b") },
    ],
    [
      "lists in a record",
      kit.parseAsRecord(kit.parseAsList(path)),
      "k=a,b",
      { k: [at("a"), at("b")] },
    ],
  ])("%s", async (_name, parser, value, expected) => {
    expect(await read(parser, value)).toEqual(expected);
  });

  test("an input is the file beside the config, or standard input", async () => {
    expect(await (await read(kit.parseAsInput, "in.txt")).text()).toBe("text");
    expect(await (await read(kit.parseAsInput, "-")).text()).toBe("piped");
  });

  test("what is not a path or a pair is still refused", async () => {
    expect(await read(path, "")).toContain("expected a path");
    expect(await read(kit.parseAsRecord(path), "a")).toContain("invalid value 'a'");
  });

  test("flags, variables and the default setting leave a path as it is", async () => {
    expect(await read(path, "a", { line: "--it b" })).toBe("b");
    expect(await read(path.withEnv("IT"), "a", { env: { IT: "c" } })).toBe("c");
    expect(await read(path, "a", { paths: "cwd" })).toBe("a");
  });

  test("each file's paths start from its own folder", async () => {
    const cwd = scratch({ ".git": "", "app.config.toml": 'a = "x"', "in/app.config.yml": "b: x" });
    const config = configFile({ name: "app", paths: "file" });
    const from = (line) =>
      resolved({ args: { a: path, b: path } }, line, { config, cwd: `${cwd}/in` });
    expect((await from("")).args).toEqual({ a: `${cwd}/x`, b: `${cwd}/in/x` });
    expect((await from("--config ../app.config.toml")).args).toEqual({ a: `${cwd}/x`, b: null });
  });
});

test("POSIX paths resolve as node:path does", () => {
  const { pick, some } = chance(1);
  const random = () => some(() => pick(["a", ".b", ".", "..", "", "c\\d"])).join("/");
  for (let round = 0; round < 1000; round++) {
    const [folder, name] = [`/${random()}`, random()];
    const whole = pathsOf("linux").resolve(folder, name);
    expect([whole, pathsOf("linux").dirname(whole)]).toEqual([
      posix.resolve(folder, name),
      posix.dirname(whole),
    ]);
  }
});

describe("on Windows", () => {
  const paths = pathsOf("win32");
  const search = (cwd, env, files, system = paths) =>
    findFiles("app", { host: { cwd: () => cwd, env }, options: {} }, system, (file) =>
      files.some((each) => each.toLowerCase() === file.toLowerCase()),
    );

  test.each(["C:\\", "\\\\server\\share\\"])("the search goes up to %s", (root) => {
    const files = [`${root}a\\b\\app.config.toml`, `${root}app.config.json`];
    expect(search(`${root}a\\b`, {}, files)).toEqual(files);
    expect(search(`${root}a\\b`, {}, [...files, `${root}a\\.git`])).toEqual([files[0]]);
  });

  test("the user's config is under .config, and then under APPDATA", () => {
    const env = { USERPROFILE: "C:\\Users\\Zoë", APPDATA: "C:\\Users\\Zoë\\AppData\\Roaming" };
    const files = ["C:\\Users\\Zoë\\.config\\app\\config.yml", `${env.APPDATA}\\app\\config.toml`];
    expect(search("D:\\work", env, files)).toEqual(files);
    const xdg = "E:\\conf\\app.config.json";
    const moved = { ...env, XDG_CONFIG_HOME: "E:/conf" };
    expect(search("D:\\work", moved, [...files, xdg])).toEqual([xdg, files[1]]);
  });

  test("Git Bash, with a HOME of its own, finds the files of both homes", () => {
    const files = ["H:\\.config\\app\\config.yml", "C:\\me\\.config\\app\\config.yml"];
    expect(search("D:\\work", { HOME: "H:\\", USERPROFILE: "C:\\me" }, files)).toEqual(files);
  });

  test("every shell saves under USERPROFILE, unless there are settings under HOME already", () => {
    const [home, profile] = ["H:", "C:\\me"].map(
      (it) => `${it}\\.config\\app\\saved-settings.json`,
    );
    const savedFile = (env, files) =>
      savedFileOf("app", { cwd: () => "D:\\", env }, paths, (file) => files.includes(file));
    const gitBash = { HOME: "H:\\", USERPROFILE: "C:\\me" };
    expect(savedFile({ USERPROFILE: "C:\\me" }, [])).toBe(profile);
    expect(savedFile(gitBash, [])).toBe(profile);
    expect(savedFile(gitBash, [profile])).toBe(profile);
    expect(savedFile(gitBash, [home, profile])).toBe(home);
    expect(savedFile({ HOME: "H:\\" }, [])).toBe(home);
  });

  test("a file that is reached under two spellings is read once", () => {
    expect(search("c:\\data", { APPDATA: "C:\\Data" }, ["C:\\Data\\app.config.json"])).toHaveLength(
      1,
    );
  });

  test("APPDATA means nothing on other systems", () => {
    expect(search("/", { APPDATA: "/data" }, ["/data/app/config.toml"], pathsOf("linux"))).toEqual(
      [],
    );
  });

  test.each([
    ["C:\\p", "out/a", "C:\\p\\out\\a"],
    ["C:\\p", "..\\out\\", "C:\\out\\"],
    ["C:\\p", "D:\\x", "D:\\x"],
    ["D:\\p", "\\x", "D:\\x"],
    ["C:\\p", "C:x", "C:\\p\\x"],
    ["C:\\p", "\\\\server\\share\\x", "\\\\server\\share\\x"],
    ["\\\\server\\share\\p", "../../x", "\\\\server\\share\\x"],
    ["C:\\p", "~\\x", "~\\x"],
  ])("from %s, %s is %s", (folder, text, expected) => {
    expect(rebase(text, path.spec, { folder, paths })).toBe(expected);
  });
});
