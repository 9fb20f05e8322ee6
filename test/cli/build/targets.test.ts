import { describe, expect, test } from "bun:test";
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { build, nodes, project, TARGET } from "../../support/built.ts";
import { must, scratch } from "../../support/processes.ts";
import { checkSignature } from "./mach-o.ts";

const APP = `import { existsSync, readFileSync } from "node:fs";
import { defineCommand, runMain } from "curtaincall";
import { $ } from "curtaincall/script";
await runMain(defineCommand({ meta: { name: "app" }, async run({ tempDir }) {
  const libc = readFileSync("/proc/self/maps", "utf8").includes("musl") ? "musl" : "glibc";
  console.log(process.arch, libc, existsSync(await tempDir()));
  await $\`echo ran\`;
} }));`;

const TARGETS = ["linux-x64", "linux-x64-musl", "linux-arm64", "darwin-arm64"];
const ARM_ROOT = "/usr/aarch64-linux-gnu";

describe.skipIf(TARGET !== "linux-x64")("built for other systems", async () => {
  const cwd = await project({ "app.ts": APP });
  const out = await build(cwd, "app.ts", "--format", "npm", "--target", ...TARGETS, "darwin-x64");
  const executable = (target) => join(out, `npm/app-${target}/bin/app`);
  const launcher = join(out, "npm/app/launcher.cjs");

  test("each package says which system it is for", async () => {
    const fieldsOf = async (target) => {
      const { os, cpu, libc } = await Bun.file(join(out, `npm/app-${target}/package.json`)).json();
      return [os, cpu, libc].join(" ").trim();
    };
    expect(await Promise.all(TARGETS.map(fieldsOf))).toEqual([
      "linux x64 glibc",
      "linux x64 musl",
      "linux arm64 glibc",
      "darwin arm64",
    ]);
  });

  test("the macOS executable is Mach-O for arm64", () => {
    expect(readFileSync(executable("darwin-arm64")).toString("hex", 0, 8)).toBe("cffaedfe0c000001");
  });

  test("the x64 executable for macOS has a signature whose page hashes match", () => {
    const signature = checkSignature(executable("darwin-x64"));
    expect(signature).toMatchObject({ wrongPages: [], unsignedBytes: 0, isAdHoc: true });
  });

  test("the entitlements are beside the packages, and a package has Bun's licence", () => {
    expect(readFileSync(join(out, "entitlements.plist"), "utf8")).toContain("allow-jit");
    const licenses = join(out, "npm/app-darwin-arm64/THIRD-PARTY-LICENSES.txt");
    expect(readFileSync(licenses, "utf8")).toContain("JavaScriptCore");
  });

  test.skipIf(!Bun.which("qemu-aarch64") || !existsSync(ARM_ROOT))(
    "the arm64 executable runs",
    async () => {
      const argv = ["qemu-aarch64", "-L", ARM_ROOT, executable("linux-arm64")];
      expect(await must(argv)).toBe("arm64 glibc true\nran\n");
    },
  );

  test("with both packages there, the launcher picks glibc on glibc", async () => {
    expect(await must([(await nodes()).old, launcher])).toBe("x64 glibc true\nran\n");
  });

  test.skipIf(!existsSync("/lib/ld-musl-x86_64.so.1") || !Bun.which("gcc"))(
    "on a runtime that uses musl it picks musl, and that executable runs",
    async () => {
      const folder = scratch();
      const shim = join(folder, "ld-linux-x86-64.so.2");
      await must([
        "gcc",
        "-shared",
        "-fPIC",
        "-nostdlib",
        "-o",
        shim,
        join(import.meta.dir, "musl-shim.c"),
      ]);
      for (const name of ["libstdc++.so.6", "libgcc_s.so.1"])
        symlinkSync(join("/usr/lib/x86_64-linux-gnu", name), join(folder, name));
      // The musl executable serves as a musl Bun, and the preload lets its child be the program again.
      const preload = join(scratch({ "reset.js": "delete process.env.BUN_BE_BUN" }), "reset.js");
      const argv = [executable("linux-x64-musl"), "--preload", preload, launcher];
      const env = { LD_LIBRARY_PATH: folder, BUN_BE_BUN: "1" };
      expect(await must(argv, { env })).toBe("x64 musl true\nran\n");
    },
  );
});
