// The guard's shell starts this program after the guarded program has died. The journal is on stdin.

import { setInheritedMark } from "../../../system/process/limits.js";
import { isRunning } from "../platforms/is-running.js";
import { listFromProc } from "../platforms/procfs.js";
import { listFromPs } from "../platforms/ps.js";
import { recover } from "../recover.js";

const isLinux = process.platform === "linux";
// The dead program may have been the child of another program that uses the kit. That outer program
// would end the deferred commands if they inherited its mark.
if (isLinux) setInheritedMark(null);
const listProcesses = isLinux ? listFromProc : listFromPs;
await recover(await Bun.stdin.text(), { listProcesses, isRunning });
process.exit(0);
