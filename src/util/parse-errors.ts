import type { BuildFailure, Message } from 'esbuild';

/** What keeps `entry`, or a file of the user's that it leads to, from compiling to `format`. No code is run. */
export async function parseErrors(entry: string, format: 'cjs' | 'esm'): Promise<Message[]> {
  const { build } = await import('esbuild');
  const options = { bundle: true, write: false, platform: 'node', packages: 'external', logLevel: 'silent' } as const;
  return build({ ...options, entryPoints: [entry], format, external: ['file:*'] }).then(
    () => [],
    ({ errors = [] }: BuildFailure) => errors,
  );
}
