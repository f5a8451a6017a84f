import { readFileSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { transform } from 'esbuild';
import { parseTsconfig } from 'get-tsconfig';
import { groupBy } from '../../util/group-by.js';
import { tsconfigOf } from '../../util/tsconfig.js';

/** Warns of each tsconfig that asks for decorator metadata on one of `files`: only tsc knows the types to emit. */
export async function droppedDecoratorMetadata(files: Iterable<string>): Promise<string[]> {
  const own = [...files].filter((file) => /\.[cm]?tsx?$/.test(file) && !file.includes(`${sep}node_modules${sep}`));
  const warnings: string[] = [];
  for (const [tsconfig, governed] of groupBy(own, tsconfigOf)) {
    if (!tsconfig || !emitsMetadata(tsconfig)) continue;
    const verdicts = await Promise.all(governed.map(hasDecorator));
    const decorated = governed[verdicts.indexOf(true)];
    if (!decorated) continue;
    warnings.push(
      `${relative('.', tsconfig)} sets emitDecoratorMetadata, which esbuild does not support, so the decorators in ` +
        `${relative('.', decorated)} get no types. Name each dependency in its decorator, or compile with tsc first ` +
        'and use its output as the entry.',
    );
  }
  return warnings;
}

function emitsMetadata(tsconfig: string): boolean {
  try {
    return parseTsconfig(tsconfig).compilerOptions?.emitDecoratorMetadata === true;
  } catch {
    // Loading the app reports a tsconfig that cannot be read.
    return false;
  }
}

async function hasDecorator(file: string): Promise<boolean> {
  try {
    const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
    const loader = file.endsWith('x') ? 'tsx' : 'ts';
    return (await transform(readFileSync(file, 'utf8'), { loader, tsconfigRaw })).code.includes('__decorateClass');
  } catch {
    return false;
  }
}
