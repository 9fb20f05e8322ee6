// Bun drops a `--` that directly follows the script's name. The system still knows what was typed.

function countDashes(line: string): number {
  return line.split(/\s/).filter((word) => word === "--").length;
}

/** Whether `ps` shows a `--` that Bun does not. It joins and escapes words, so they are counted. */
export async function psShowsMoreDashes(): Promise<boolean> {
  const argv = ["/bin/ps", "-ww", "-o", "args=", "-p", `${process.pid}`];
  const shown = await new Response(Bun.spawn(argv, { stderr: "ignore" }).stdout).text();
  const known = [...process.execArgv, ...process.argv.slice(2)];
  return countDashes(shown) > countDashes(known.join(" "));
}

/** Whether a `--` stood before the process's own words. Where the system does not say, no. */
export async function wereDashesDropped(): Promise<boolean> {
  try {
    if (process.platform !== "linux") return await psShowsMoreDashes();
    const typed = await Bun.file("/proc/self/cmdline").text();
    return typed.endsWith(["", "--", ...process.argv.slice(2), ""].join("\0"));
  } catch {
    return false;
  }
}
