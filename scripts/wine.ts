import { cpSync, existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import type { Context } from "../src/index.ts";
import { $ } from "../src/script/index.ts";

/** Bun 1.5.0 calls `DiscardVirtualMemory`, which Debian's Wine 8 does not have. */
const BUN_VERSION = "1.4.5";
const PACKAGES = ["wine64", "gcc-mingw-w64-x86-64-win32", "unzip"];
const WINE = "/usr/lib/wine/wine64";
const WINESERVER = "/usr/lib/wine/wineserver64";
const COMPILER = "x86_64-w64-mingw32-gcc-win32";

/** Wine 8 lacks bcryptprimitives.dll, of which Bun needs this one function. */
const RANDOM_DLL = `#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID buffer, ULONG size);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE buffer, SIZE_T size) {
  return SystemFunction036(buffer, (ULONG)size);
}`;

/** A running Wine, with Bun installed. */
export interface Wine {
  /** The folder that is drive C. */
  readonly drive: string;
  /** The words that start `bun.exe`. */
  readonly bun: readonly string[];
  readonly env: Record<string, string | undefined>;
}

async function installPackages(): Promise<void> {
  if (existsSync(WINE) && Bun.which(COMPILER) && Bun.which("unzip")) return;
  const apt = [...(process.getuid?.() ? ["sudo"] : []), "env", "DEBIAN_FRONTEND=noninteractive"];
  await $`${apt} apt-get update -qq`;
  await $`${apt} apt-get install -y -qq --no-install-recommends ${PACKAGES}`.quiet();
}

async function installBun(folder: string, destination: string): Promise<void> {
  const name = "@oven/bun-windows-x64";
  await Bun.write(join(folder, "package.json"), "{}");
  await $`${process.execPath} add --os=win32 --cpu=x64 ${name}@${BUN_VERSION}`.cwd(folder).quiet();
  mkdirSync(destination);
  cpSync(join(folder, "node_modules", name, "bin/bun.exe"), join(destination, "bun.exe"));
}

/** Installs what is missing, and starts a new Wine that ends with its owner. */
export async function startWine({
  tempDir,
  deferCommand,
  spawn,
}: Pick<Context, "tempDir" | "deferCommand" | "spawn">): Promise<Wine> {
  await installPackages();
  const folder = await tempDir();
  const prefix = join(folder, "prefix");
  const drive = join(prefix, "drive_c");
  mkdirSync(prefix);
  const env = {
    PATH: process.env.PATH,
    HOME: folder,
    LANG: "C.UTF-8",
    WINEPREFIX: prefix,
    WINEDEBUG: "-all",
    // Otherwise it offers to download Mono and Gecko, and writes desktop menus.
    WINEDLLOVERRIDES: "mscoree,mshtml,winemenubuilder.exe=",
  };
  deferCommand(["sh", "-c", 'WINEPREFIX="$1" "$0" --kill; :', WINESERVER, prefix]);
  // Wine's services would hold a pipe open for as long as they run.
  const quiet = { env, stdout: "ignore", stderr: "ignore", keepDaemons: true } as const;
  const boot = [
    [WINESERVER, "--persistent"],
    [WINE, "wineboot", "--init"],
    [WINE, "winecfg", "-v", "win10"],
  ];
  for (const argv of boot) {
    if (await spawn(argv, quiet).exited) throw new Error(`'${argv.join(" ")}' failed`);
  }

  await installBun(folder, join(drive, "bun"));
  const source = join(folder, "random.c");
  await Bun.write(source, RANDOM_DLL);
  const dll = join(drive, "windows/system32/bcryptprimitives.dll");
  await $`${COMPILER} -shared -o ${dll} ${source} -ladvapi32`;
  return { drive, bun: [WINE, "C:\\bun\\bun.exe"], env };
}
