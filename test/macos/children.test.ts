import { testAsMacos } from "./simulate.ts";

testAsMacos("children", "runtime/resources/children.test.ts");
