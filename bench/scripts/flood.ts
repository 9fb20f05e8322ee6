import { $ } from "curtaincall/script";

await $`head -c ${process.argv[2]} /dev/zero | cat`;
