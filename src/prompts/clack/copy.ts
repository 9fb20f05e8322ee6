// In the packed kit, this file holds a copy of clack that starts faster: see `scripts/clack-copy.ts`.
// From source, it is the same module as `installed.ts`.
export * as clack from "@clack/prompts";
