import { testAsMacos } from "./simulate.ts";

testAsMacos(
  "release, runMain and macOS itself",
  "runtime/resources/release.test.ts",
  "runtime/main/main.test.ts",
  "macos/own.macos.ts",
);
