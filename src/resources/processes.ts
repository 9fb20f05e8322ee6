/** What is known about a running process. */
export interface ProcessInfo {
  readonly pid: number;
  readonly parent: number;
  /** Its session on Linux, and its process group elsewhere. */
  readonly group: number;
  /** With the pid, this tells it from any later process that is given the same pid. */
  readonly started: string;
  /** Whether its environment has this variable. */
  readonly has: (variable: string) => boolean;
}

/**
 * Lists the living processes, or only one. The guard runs this function from its source text, so
 * it may use nothing from outside itself.
 */
export function listProcesses(
  only?: number,
  useProc = process.platform === "linux",
): ProcessInfo[] {
  const fs = process.getBuiltinModule("node:fs");
  const read = (path: string) => {
    try {
      return fs.readFileSync(path, "latin1");
    } catch {
      return ""; // It has exited, or is another user's.
    }
  };
  const fromProc = (name: string): ProcessInfo[] => {
    const stat = Number(name) ? read(`/proc/${name}/stat`) : "";
    // The fields are counted from after the program's name, which may hold anything.
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    const [state, parent, , group] = fields;
    if (!stat || state === "Z" || state === "X") return [];
    let environment: string | undefined;
    const has = (variable: string) => {
      environment ??= `\0${read(`/proc/${name}/environ`)}`;
      return environment.includes(`\0${variable}=`);
    };
    const started = fields[19] ?? "";
    return [{ pid: Number(name), parent: Number(parent), group: Number(group), started, has }];
  };
  const fromPs = (line: string): ProcessInfo[] => {
    const [pid, parent, group, state, ...rest] = line.trim().split(/\s+/);
    if (!state || state[0] === "Z" || (only && Number(pid) !== only)) return [];
    const has = (variable: string) => rest.includes(`${variable}=1`);
    const started = rest.slice(0, 5).join(" ");
    return [{ pid: Number(pid), parent: Number(parent), group: Number(group), started, has }];
  };
  try {
    if (useProc) return (only ? [`${only}`] : fs.readdirSync("/proc")).flatMap(fromProc);
    const columns = ["pid", "ppid", "pgid", "state", "lstart", "command"];
    const argv = ["/bin/ps", "axeww", ...columns.flatMap((column) => ["-o", `${column}=`])];
    const { stdout } = Bun.spawnSync(argv, { env: { LC_ALL: "C" } });
    return stdout.toString().split("\n").flatMap(fromPs);
  } catch {
    return []; // There is no way to list processes here.
  }
}
