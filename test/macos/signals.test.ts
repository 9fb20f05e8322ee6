import { testAsMacos } from "./simulate.ts";

testAsMacos("signals and $", "system/process/signals.test.ts", "script/owned.test.ts");
