import { lazy } from "../../lazy.js";
import type { RunInfo } from "../../system/host/run-info.js";
import type { Level } from "../command/level.js";

/** The variables that send `fetch` through a proxy. */
export const PROXY_VARIABLES = ["http_proxy", "https_proxy", "all_proxy"].flatMap((name) => [
  name,
  name.toUpperCase(),
]);

/** A project that may not choose a command's `.trusted()` server may not choose its proxy either. */
export function checkProxy(info: RunInfo, leaf: Level): void {
  const isGuarded = leaf.all.some(({ spec }) => spec.trusted);
  if (isGuarded && PROXY_VARIABLES.some((name) => info.host.env[name]))
    lazy.validation().ignoreDotenvProxy(info, leaf);
}
