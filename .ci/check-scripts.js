// Lints and type-checks the scripts that tsconfig.json covers. `--write` formats them too.
// Plain `tsc` would also report on the excluded scripts, because the others import them.

import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import openapiTS, { astToString } from "openapi-typescript";
import ts from "typescript";

// The API takes a whole number for an id too, but the pages send and get only text.
function idsAsText(key, value) {
  const isId = key === "anyOf" && value[0].type === "string" && value[1]?.type === "integer";
  return isId ? value.filter(({ type }) => type !== "integer") : value;
}

const description = JSON.parse(readFileSync("docs/openapi.json", "utf8"), idsAsText);
const api = await openapiTS(description, { defaultNonNullable: false });
mkdirSync("build", { recursive: true });
writeFileSync("build/api.d.ts", astToString(api));

const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
const { fileNames, options, errors } = ts.parseJsonConfigFileContent(config, ts.sys, ".");

const flags = ["--error-on-warnings", ...process.argv.slice(2)];
const files = [".ci/check-scripts.js", ...fileNames];
const lint = spawnSync("node_modules/.bin/biome", ["check", ...flags, ...files], {
  stdio: "inherit",
});

const program = ts.createProgram(fileNames, options);
const faults = ts.sortAndDeduplicateDiagnostics([
  ...errors,
  ...fileNames.flatMap((name) => ts.getPreEmitDiagnostics(program, program.getSourceFile(name))),
]);
process.stdout.write(ts.formatDiagnostics(faults, ts.createCompilerHost(options)));
process.exitCode = lint.status === 0 && faults.length === 0 ? 0 : 1;
