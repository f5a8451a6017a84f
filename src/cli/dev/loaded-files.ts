import { Session } from 'node:inspector';
import { fileURLToPath } from 'node:url';
import { ownFileTest } from './source-files.js';

/** Names each of the user's files as this process loads it, which finds the imports that are worked out at run time. */
export function onFileLoaded(listener: (path: string) => void): void {
  const isOwn = ownFileTest();
  // The engine sees every script, whichever module system and loader brought it.
  const session = new Session();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params: { url } }) => {
    const path = url.startsWith('file:') ? fileURLToPath(url) : url;
    if (isOwn(path)) listener(path);
  });
  session.post('Debugger.enable');
  session.post('Debugger.setSkipAllPauses', { skip: true });
}
