import { startsWithSegments } from '../../router/http/path.js';
import { isRecord, type JsonObject } from '../../util/record.js';

/**
 * The document as a client sees it who reached the app through `prefix`, its stage and base path. Servers on other
 * hosts stay as they are. Gives the same object if nothing changes.
 */
export function seenThrough(document: JsonObject, prefix: string, basePath: string): JsonObject {
  const relocate = (url: string) => {
    if (!/^\/(?!\/)/.test(url)) return url;
    const known = [prefix, basePath].find((start) => start !== '' && startsWithSegments(url, start)) ?? '';
    return (prefix + url.slice(known.length)).replace(/(?<=.)\/$/, '') || '/';
  };
  const servers = Array.isArray(document.servers) && document.servers.length > 0 ? document.servers : [{ url: '/' }];
  const moved = servers.map((server) => {
    const url = isRecord(server) && typeof server.url === 'string' ? relocate(server.url) : undefined;
    return url === undefined || url === server.url ? server : { ...server, url };
  });
  if (moved.every((server, index) => server === servers[index])) return document;
  return { ...document, servers: moved };
}
