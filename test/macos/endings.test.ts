import { testAsMacos } from "./simulate.ts";

testAsMacos("endings", "e2e/endings.test.ts");
