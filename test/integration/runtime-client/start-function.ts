import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startRuntimeApi } from '../../../src/hosts/testing/index.js';

const NODE_24 = join(import.meta.dirname, '../node_modules/node/bin/node');
const RUNTIME_CLIENT = join(import.meta.dirname, '../node_modules/aws-lambda-ric/index.mjs');

/** Runs a built folder under AWS's runtime client, until the test ends. */
export async function startFunction(folder, { handler = 'handler', env = {}, ...options } = {}) {
  const lambda = await startRuntimeApi({ timeoutMs: 20_000, initTimeoutMs: 30_000, ...options });
  const child = spawn(NODE_24, [RUNTIME_CLIENT], {
    cwd: folder,
    env: {
      ...lambda.env,
      LAMBDA_TASK_ROOT: folder,
      _HANDLER: `index.${handler}`,
      AWS_LAMBDA_LOG_FORMAT: 'JSON',
      ...env,
    },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const closed = once(child, 'close');
  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text) => {
    output += text;
  });
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await closed;
    await lambda.close();
  });
  return {
    invoke: (event, invokeOptions) => lambda.invoke(event, invokeOptions),
    /** Every whole line so far. One that is not JSON throws. */
    logs: () =>
      output
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
    /** Gives the exit status and the signal. */
    terminate() {
      child.kill('SIGTERM');
      return closed;
    },
  };
}
