import { describe, expect, test } from "bun:test";
import { $, addMask, step } from "curtaincall/script";
import fc from "fast-check";
import { commandText } from "../../src/script/describe.ts";
import { partsOf } from "../../src/script/template.ts";
import { newRunInfo } from "../../src/system/host/run-info.ts";
import { BUN, must, run } from "../support/processes.ts";
import { bare, inRun } from "../support/scripts.ts";

const PATH = process.env.PATH;

/** A template tag that gives the command's text, in a process with these variables. */
const shownWith =
  (env) =>
  (strings, ...values) =>
    commandText(newRunInfo({ env }, {}), partsOf(strings, values));
const shown = shownWith({});

describe("a command is shown as it could be typed", () => {
  test.each([
    [shown`git tag ${"v1.0.1\n"}`, String.raw`git tag $'v1.0.1\n'`],
    [shown`echo ${"it's\t\\"} ${""} ${["a b", "c"]}`, String.raw`echo $'it\'s\t\\' '' 'a b' c`],
    [shown`echo "a ${'b "$c"'}" '${"it's"}'`, String.raw`echo "a b \"\$c\"" 'it'\''s'`],
    [shown`cat < ${new Uint8Array(1)} 2>&1`, "cat < [data] 2>&1"],
    [
      shown`
        # A comment would swallow the rest of the line.
        cd site &&
          bun run build \
            --minify |
          tee log # So would this.
        ls
      `,
      "cd site && bun run build --minify | tee log; ls",
    ],
  ])("%s", (text, expected) => {
    expect(text).toBe(expected);
  });

  test("bash reads any value back from it, bare or in quotes", async () => {
    const unit = fc.constantFrom(..."a '\"\\$`!#;&*~\n\r\t\x1b%é");
    const values = fc.sample(fc.string({ unit }), { numRuns: 300, seed: 1 });
    const lines = values.map((value) => shown`printf '%s\0' ${value} "<${value}>" '<${value}>'`);
    expect(lines.join("")).not.toMatch(/\p{Cc}/u);
    const printed = await must(["bash", "-c", lines.join("\n")]);
    expect(printed.split("\0").slice(0, -1)).toEqual(
      values.flatMap((value) => [value, `<${value}>`, `<${value}>`]),
    );
  });

  test("a failure's report shows a value's newline", async () => {
    const { stderr } = await inRun(() => $`false tag ${"v1.0.1\n"}`);
    expect(stderr).toContain(String.raw`false tag $'v1.0.1\n'`);
  });
});

describe("a value is masked by where it stands", () => {
  const x = "Fake1";
  test.each([
    [
      shown`deploy --token ${x} --api-key=${x} -password ${"a b"} now`,
      "deploy --token '***' --api-key='***' -password '***' now",
    ],
    [
      shown`deploy ${["--token", x, `--client-secret=${x}`]}`,
      "deploy --token '***' '--client-secret=***'",
    ],
    [
      shown`deploy --accessKey ${x} --tokenFile a.txt`,
      "deploy --accessKey '***' --tokenFile a.txt",
    ],
    [shown`deploy --token ${"-Fake"} --otp 123456`, "deploy --token '***' --otp ***"],
    [shown`curl -H ${`Authorization: Bearer ${x}`}`, "curl -H 'Authorization: Bearer ***'"],
    [
      shown`curl -H "authorization: token ${x}" -H x-api-key:${x}`,
      `curl -H "authorization: token ***" -H x-api-key:'***'`,
    ],
    [
      shown`git -c ${`http.extraheader=AUTHORIZATION: basic ${x}`} push`,
      "git -c 'http.extraheader=AUTHORIZATION: basic ***' push",
    ],
    [
      shown`curl -u ${`me:${x}`} -fsSu me:${x}${x} --user=:${x}`,
      "curl -u 'me:***' -fsSu me:'***' --user=:'***'",
    ],
    [
      shown`docker run -e ${`DB_PASSWORD=${x} y`} --env=TOKEN=${x}`,
      "docker run -e 'DB_PASSWORD=***' --env=TOKEN='***'",
    ],
    [shown`psql ${`postgres://app:Zx9/${x}@localhost/db`}`, "psql 'postgres://***@localhost/db'"],
    [shown`psql postgres://app:${"a#b?c"}@localhost/db`, "psql postgres://***@localhost/db"],
    [
      shown`curl ${`https://x.test/?access_token=${x}&page=2`}`,
      "curl 'https://x.test/?access_token=***&page=2'",
    ],
    [
      shown`curl -d ${JSON.stringify({ name: "me", password: x })}`,
      `curl -d '{"name":"me","password":"***"}'`,
    ],
    [shown`npm config set //x.test/:_authToken ${x}`, "npm config set //x.test/:_authToken '***'"],
    [shown`npm publish --//x.test/:_authToken=${x}`, "npm publish --//x.test/:_authToken='***'"],
    [shown`curl -su ${"me:x"}`, "curl -su 'me:***'"],
    [shown`curl -H ${"Cookie: id=1"}`, "curl -H 'Cookie: ***'"],
    [shown`docker login -u me -p ${x} x.test`, "docker login -u me -p '***' x.test"],
    [shown`mysqldump -u root -p${x} db`, "mysqldump -u root -p'***' db"],
    [shown`ssh host ${`TOKEN=${x} deploy`}`, "ssh host 'TOKEN=***'"],
    [
      shown`ssh host ${`deploy --token ${x} -u me:${x} now`}`,
      "ssh host 'deploy --token *** -u me:*** now'",
    ],
  ])("%s", (text, expected) => {
    expect(text).toBe(expected);
  });

  test.each([
    "docker run -p 80:80 -u 1000:1000 auth-server:latest",
    "docker login --password-stdin x.test",
    "gh auth login --with-token < file",
    "deploy --no-auth staging --token-file token.txt --cache-key linux-x64 --auth --force",
    'curl -H "Authorization: Bearer $TOKEN" -H "Accept: text/plain" --token $TOKEN',
    'git commit -m "auth: explain the --token flag"',
    "git push -u origin main:main",
    "rsync -avu host:site .",
    "npm view http://localhost:4873/@scope/name",
    `sh -c 'curl -H "Authorization: Bearer $TOKEN" x.test?token=$0'`,
    "mkdir -p dist",
  ])("%s stays as it is", (raw) => {
    expect(shown`${{ raw }}`).toBe(raw);
  });

  test("and is then hidden in the command's stderr, and in later messages", async () => {
    const { stderr } = await inRun(async () => {
      await $`true --token ${"FakeTok1"}`;
      await $`sh -c ${'echo "bad $1 and FakeTok1" >&2; false'} --api-key ${"FakeKey2"}`.quiet();
    });
    expect(stderr).toContain("| bad *** and ***\n");
    expect(stderr).not.toContain("Fake");
  });

  test("also in a rollback command that fails", async () => {
    const { stderr } = await inRun(({ rollbackCommand, exit }) => {
      rollbackCommand(["false", "a b", "--token", x]);
      exit(1);
    });
    expect(stderr).toEndWith(": false 'a b' --token '***'\n");
  });
});

describe("a plain word that is only guessed to be secret", () => {
  const env = { PATH, POSTGRES_PASSWORD: "postgres", AUTH_MODE: "production" };

  test("is hidden where it is a whole value", () => {
    expect(shownWith(env)`login ${"postgres"} --pw=${"postgres"} ${"production"}`).toBe(
      "login '***' --pw=*** production",
    );
  });

  test("stays in names, paths and prose", async () => {
    const paths = "/var/lib/postgresql/none dist/linux-x64/default.js";
    const { stderr } = await inRun(
      async () => {
        await $`true --cache-key=${"linux-x64"} --auth=${"default"}`;
        await step("postgres", () => {});
        const list = () => $`ls ${{ raw: paths }} none/${"postgres"}`.quiet();
        await step("Start postgres for production", list);
      },
      { env },
    );
    expect(stderr).toContain("▶ Start postgres for production\n");
    expect(stderr).toContain(`ls ${paths} none/postgres`);
    expect(stderr).not.toContain("***");
  });

  test("is hidden in stderr only where it is a whole value", async () => {
    const lines = [
      "postgres",
      "PW=postgres",
      "password: postgres",
      'got "postgres"',
      "postgres is down",
      "image: postgres",
    ];
    const fail = () => $`sh -c ${'printf "%s\\n" "$LINES" >&2; false'}`.quiet();
    const { stderr } = await inRun(fail, { env: { ...env, LINES: lines.join("\n") } });
    expect(stderr.match(/(?<=^ {2}\| ).*/gm)).toEqual([
      "***",
      "PW=***",
      "password: ***",
      'got "***"',
      "postgres is down",
      "image: postgres",
    ]);
  });

  test("is hidden everywhere once it is declared", async () => {
    const { stderr } = await inRun(() => addMask("postgres") ?? step("Start postgresql", () => {}));
    expect(stderr).toStartWith("▶ Start ***ql\n");
  });
});

describe("a declared secret stays hidden", () => {
  test.each(["Fake$Pw1", "Fake'Pw \"2`", "Fake\\Pw3"])(
    "when %s has passed through $.escape",
    async (secret) => {
      const { stderr } = await inRun(
        () => addMask(secret) ?? $`false ${{ raw: $.escape(secret) }}`.verbose(),
      );
      expect(stderr).toStartWith('$ false "***"\n');
      expect(stderr).not.toContain("Fake");
    },
  );

  test("when each of its lines has a prefix", async () => {
    const pem = "BEGIN\nFakeLine2\nFakeLine3";
    const { stderr } = await inRun(
      () => addMask(pem) ?? $`sh -c ${'echo "$0" | sed "s/^/yaml: /" >&2; exit 1'} ${pem}`.quiet(),
    );
    expect(stderr).toEndWith("  | yaml: ***\n".repeat(3));
  });

  test.each([
    `await $\`\${bun} \${file} --value=\${secret}\``,
    `await $\`\${bun} \${file} \${secret} 2>&1\``,
    `await $\`\${bun} \${file} ''\`.env({ ...process.env, VALUE: secret })`,
    'await step("a", ({ spawn }) => spawn([bun, file, secret]).exited)',
  ])("in a script that is started by %s", async (start) => {
    const argv =
      await bare(`const [bun, file, secret] = [${JSON.stringify(BUN)}, import.meta.path, "Fake" + "Tok3"];
      if (process.argv.length > 2) await $\`false inner \${process.argv[2] || process.env.VALUE}\`;
      addMask(secret); ${start};`);
    const { stdout, stderr } = await run(argv);
    expect(stdout + stderr).toMatch(/false inner '(--value=)?\*\*\*'/);
    expect(stdout + stderr).not.toContain("FakeTok3");
  });

  test("and a child learns nothing of a secret that it was not given", async () => {
    const { stdout } = await inRun(() => addMask("FakeTok4") ?? $`env`);
    expect(stdout).toContain("PATH=");
    expect(stdout).not.toMatch(/FakeTok4|CURTAINCALL_MASKS/);
  });
});

test.each([
  [
    shown`echo ${"Fake1"} | docker login -u me --password-stdin`,
    "echo '***' | docker login -u me --password-stdin",
  ],
  [
    shown`printf %s ${"Fake1"} | gh auth login --with-token`,
    "printf %s '***' | gh auth login --with-token",
  ],
  [shown`echo ${"Fake1"} | app login --new-token -`, "echo '***' | app login --new-token -"],
  [shown`gh secret set DEPLOY --body ${"Fake1"}`, "gh secret set DEPLOY --body '***'"],
  [
    shown`echo ${"start"} | tee log; docker login --password-stdin`,
    "echo start | tee log; docker login --password-stdin",
  ],
  [
    shown`cosign sign --key ${"cosign.key"} --token ${undefined}`,
    "cosign sign --key cosign.key --token undefined",
  ],
  [shown`helm up --set auth.enabled=${true}`, "helm up --set auth.enabled=true"],
  [
    shown`docker run -u ${"node:node"} --secret id=npmrc,src=a`,
    "docker run -u node:node --secret id=npmrc,src=a",
  ],
])("only what may be a secret is masked in %s", (text, expected) => {
  expect(text).toBe(expected);
});
