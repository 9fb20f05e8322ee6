import { realHost } from "../host/host.js";

/** The names of the files that `bun test` looks for. */
const TEST_FILE = /[._](test|spec)\.[cm]?[jt]sx?$/;

/**
 * Whether this is `bun test`, which takes every uncaught error itself and calls no listener.
 *
 * Bun has no documented way to ask. A script that was taken for a test would lose its cleanup, so
 * the answer is yes only with a documented sign too: the file's name, or `NODE_ENV`.
 */
export function isTestRunner(): boolean {
  const isTestFile = TEST_FILE.test(Bun.main);
  // A bundler would replace `process.env.NODE_ENV` with its value at the time of the build.
  const isTestEnv = realHost.env.NODE_ENV === "test";
  const { jest } = Bun as unknown as { jest?(path: string): typeof import("bun:test") };
  if (!jest || !(isTestFile || isTestEnv)) return false;
  try {
    jest(Bun.main).onTestFinished(() => {});
    return true;
  } catch (error) {
    // The call throws outside `bun test`, and with another message between two tests.
    const message = String(error);
    return !message.includes("test runner") && (isTestFile || message.includes("inside a test"));
  }
}
