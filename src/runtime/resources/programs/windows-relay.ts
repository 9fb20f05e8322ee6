// Starts the Windows guard and exits. The guard then has no living parent, so `taskkill /T` on the
// guarded program does not find it.

const words: string[] = JSON.parse(process.env.GUARD_ARGUMENTS as string);
Bun.spawn([process.execPath, ...words], {
  detached: true,
  windowsHide: true,
  stdio: [0, "ignore", "ignore"],
}).unref();
