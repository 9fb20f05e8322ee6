import type { Library } from "bun:ffi";

/** A handle to a kernel object, or 0 for none. */
export type Handle = number;

const HANDLE = "i64";

const KERNEL32 = {
  AssignProcessToJobObject: { args: [HANDLE, HANDLE], returns: "i32" },
  CloseHandle: { args: [HANDLE], returns: "i32" },
  CreateJobObjectW: { args: ["ptr", "ptr"], returns: HANDLE },
  CreateMutexW: { args: ["ptr", "i32", "ptr"], returns: HANDLE },
  GetProcessTimes: { args: [HANDLE, "ptr", "ptr", "ptr", "ptr"], returns: "i32" },
  GetStdHandle: { args: ["i32"], returns: HANDLE },
  IsProcessInJob: { args: [HANDLE, HANDLE, "ptr"], returns: "i32" },
  OpenJobObjectW: { args: ["u32", "i32", "ptr"], returns: HANDLE },
  OpenProcess: { args: ["u32", "i32", "u32"], returns: HANDLE },
  QueryInformationJobObject: { args: [HANDLE, "i32", "ptr", "u32", "ptr"], returns: "i32" },
  ReleaseMutex: { args: [HANDLE], returns: "i32" },
  SetInformationJobObject: { args: [HANDLE, "i32", "ptr", "u32"], returns: "i32" },
  TerminateJobObject: { args: [HANDLE, "u32"], returns: "i32" },
  TerminateProcess: { args: [HANDLE, "u32"], returns: "i32" },
  WaitForSingleObject: { args: [HANDLE, "i32"], returns: "u32" },
} as const;

const NTDLL = {
  NtQueryInformationFile: { args: [HANDLE, "ptr", "ptr", "u32", "i32"], returns: "u32" },
  NtQuerySystemInformation: { args: ["i32", "ptr", "u32", "ptr"], returns: "u32" },
} as const;

/** The functions of Windows that the kit calls. */
export type Kernel = Library<typeof KERNEL32 & typeof NTDLL>["symbols"];

function open(): Kernel | undefined {
  try {
    const { dlopen } = process.getBuiltinModule("bun:ffi") as typeof import("bun:ffi");
    return { ...dlopen("kernel32.dll", KERNEL32).symbols, ...dlopen("ntdll.dll", NTDLL).symbols };
  } catch {
    return undefined;
  }
}

/** `undefined` where Bun cannot call native code, as with the JIT off. */
export const kernel = open();

/** Encodes a name as null-terminated UTF-16, for the Windows functions whose names end in W. */
export function wide(name: string): Buffer {
  return Buffer.from(`${name}\0`, "utf16le");
}
