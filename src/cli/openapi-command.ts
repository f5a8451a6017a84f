import type { Command } from 'commander';
import { inspectApp } from '../contract/inspect/inspect-app.js';
import { printable } from '../lint/reporters/printable.js';
import { writeFileWhole } from '../util/write-file.js';

interface OpenapiFlags {
  out?: string;
  title?: string;
  apiVersion?: string;
  server?: string[];
  includeHidden?: boolean;
}

export function addOpenapiCommand(program: Command): void {
  program
    .command('openapi')
    .description("write the OpenAPI 3.1 spec of an app's routes")
    .argument('<entry>', 'the file that exports the app')
    .option('-o, --out <file>', 'a .json, .yaml or .yml file (default: JSON on standard output)')
    .option('--title <text>', "the API's title (default: the app's name)")
    .option('--api-version <text>', "the API's version (default: 1.0.0)")
    .option('--server <url>', 'where the API is served; repeatable', (url, earlier: string[] = []) => [...earlier, url])
    .option('--include-hidden', 'also describe the hidden routes and the health endpoints')
    .action(writeOpenapi);
}

async function writeOpenapi(entry: string, { out, title, apiVersion, server, includeHidden }: OpenapiFlags) {
  if (out !== undefined && !/\.(?:json|ya?ml)$/i.test(out)) {
    throw new Error(`Cannot tell the format of ${out}: its name must end in .json, .yaml or .yml`);
  }
  const document = await inspectApp(entry, 'spec', {
    info: { title, version: apiVersion },
    servers: server?.map((url) => ({ url })),
    includeHidden,
  });
  const { asJson, asYaml } = await import('../spec/output/plain-text.js');
  if (out === undefined) {
    process.stdout.write(asJson(document));
    return;
  }
  writeFileWhole(out, /\.json$/i.test(out) ? asJson(document) : asYaml(document));
  const { length } = Object.values(document.paths ?? {}).flatMap(Object.keys);
  process.stdout.write(`Wrote ${length} operation${length === 1 ? '' : 's'} to ${printable(out)}\n`);
}
