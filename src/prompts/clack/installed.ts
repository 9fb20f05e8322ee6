// The `@clack/prompts` that is installed, and that the program may import too.
export * as clack from "@clack/prompts";
