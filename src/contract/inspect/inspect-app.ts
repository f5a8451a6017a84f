import { fork } from 'node:child_process';
import { packageFile } from '../../util/package-file.js';
import type { Question, Questions, Reply } from './questions.js';

const TIME_LIMIT_MS = 60_000;

/**
 * Loads an entry file in a process of its own, and asks about its app. Whatever the app prints goes to standard
 * error, and whatever it leaves running ends with that process.
 */
export function inspectApp<Name extends keyof Questions>(
  entry: string,
  name: Name,
  argument: Parameters<Questions[Name]>[1],
  cwd?: string,
): Promise<Awaited<ReturnType<Questions[Name]>>> {
  const question: Question = { entry, name, argument };
  const child = fork(packageFile('dist/inspector.js'), [], {
    cwd,
    execArgv: ['--enable-source-maps'],
    stdio: ['ignore', 2, 2, 'ipc'],
    timeout: TIME_LIMIT_MS,
    killSignal: 'SIGKILL',
  });
  child.send(question);
  return new Promise((resolve, reject) => {
    child.on('message', (reply: Partial<Reply>) => {
      // An app may send messages of its own, as it would to a process manager.
      if (reply?.answers !== name) return;
      child.kill('SIGKILL');
      if (reply.failure === undefined) resolve(reply.value as Awaited<ReturnType<Questions[Name]>>);
      else reject(new Error(reply.failure));
    });
    child.on('error', reject);
    child.on('close', (status, signal) => {
      const fate = child.killed
        ? `did not load within ${TIME_LIMIT_MS / 1000} seconds`
        : `ended its process (${signal ?? `status ${status}`}) before it had loaded`;
      reject(new Error(`${entry} ${fate}`));
    });
  });
}
