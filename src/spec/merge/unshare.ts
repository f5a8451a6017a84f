import { groupBy } from '../../util/group-by.js';
import type { Loader } from '../load/loader.js';
import type { Source } from '../load/source.js';
import { pathNamedBy } from './definitions.js';
import { type Link, Links } from './links.js';
import type { Origins } from './origins.js';

/**
 * A file that is no part takes the names of security schemes, and of components that it lacks, from the part that
 * refers to it. Where several parts define such a name, this gives links in which each has its own copy of the file.
 */
export function unshareFiles(parts: readonly Source[], links: Links, loader: Loader, origins: Origins): Links {
  const borrowsContestedName = (link: Link) => {
    const path = link.target || link.file !== link.source ? [] : pathNamedBy(link).slice(0, 3);
    return path[0] === 'components' && parts.filter(({ root }) => root.get(...path).exists).length > 1;
  };
  const outside = links.all.filter(({ source }) => !links.isPart(source));
  const borrowers = new Set(outside.filter(borrowsContestedName).map(({ source }) => source));
  if (borrowers.size === 0) return links;
  const incoming = groupBy(outside, ({ file }) => file);
  for (const file of borrowers) for (const { source } of incoming.get(file) ?? []) borrowers.add(source);

  const copies = new Map([...borrowers].map((file) => [file, new Map<Source, Source>()]));
  return new Links(parts, loader, origins, (file, part) => {
    const byPart = copies.get(file);
    if (byPart && !byPart.has(part)) byPart.set(part, byPart.size === 0 ? file : loader.copyOf(file));
    return byPart?.get(part) ?? file;
  });
}
