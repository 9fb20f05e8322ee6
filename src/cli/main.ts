#!/usr/bin/env bun
import { version } from "../../package.json" with { type: "json" };
import { configFile } from "../config/index.js";
import { defineCommand, runMain } from "../index.js";

await runMain(
  defineCommand({
    meta: {
      name: "curtaincall",
      version,
      description: "Start, check, document and build a command-line program",
    },
    commands: {
      init: { load: () => import("./init.js"), description: "Make a new program" },
      build: {
        load: () => import("./build.js"),
        description: "Build a program for others to install",
      },
      docs: { load: () => import("./docs.js"), description: "Print a program's reference" },
      check: {
        load: () => import("./check.js"),
        description: "Find mistakes in a program's commands",
      },
      completion: {
        load: () => import("../completion/index.js"),
        description: "Print a shell completion script",
      },
    },
  }),
  { config: configFile({ name: "curtaincall", paths: "file" }) },
);
